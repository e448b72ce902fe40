"""That a step line holds a policy's own numbers, and a legal Howard step from it.

If the criterion has a threshold, the line also compares each state's choice with each other action
by a sign polynomial. The checker derives that polynomial itself, and proves that it keeps its sign
between the threshold and 1. So the step is the same at every discount there. The threshold is the
least such number, as it is 0 or a root of one of the polynomials.
"""

from collections.abc import Iterator
from functools import cached_property

from gmpy2 import mpz

from . import evaluation
from .algebraic import ONE
from .certificate import Certificate
from .claims import Criterion, Optimum, Signs
from .errors import Failure, Rejected, brief, require
from .evaluation import Evaluation, howard_fault
from .long_signs import prover_for
from .model import Policy
from .polynomials import Polynomial
from .reading import LARGE, Record, all_of_type, fields, integers, items
from .signs import Prover, Span
from .value_functions import ValueFunctions, has_functions
from .vectors import Vector, read_vector
from .walks import comparisons


class Steps:
    """Verifies the step lines of one certificate."""

    def __init__(
        self, certificate: Certificate, criterion: Criterion, *, with_q: bool = False
    ) -> None:
        self.certificate = certificate
        self.model = certificate.model
        self.gamma = criterion.gamma
        self.rule = criterion.rule
        self.with_q = with_q
        self.span = None if criterion.threshold is None else Span(criterion.threshold, ONE)
        self.last: tuple[list[object], Evaluation] | None = None
        self.with_functions = has_functions(certificate)
        self.functions: ValueFunctions | None = None  # of the step that was read last

    @cached_property
    def prover(self) -> Prover:
        return prover_for(self.certificate)

    def _keys(self) -> list[str]:
        keys = ["policy", "choices"]
        keys += ["gains", "biases"] if self.gamma is None else ["values"]
        if self.with_q:
            keys.append("q")
        if self.span is not None:
            keys.append("polynomials")
        if self.with_functions:
            keys.append("functions")
        return keys

    def read(self, record: Record) -> tuple[Evaluation, Policy]:
        """The verified evaluation of a step's policy, and its legal choices."""
        self.certificate.lines.numbered(record, "step", *self._keys())
        policy = self.model.read_policy(record["policy"], "policy")
        choices = self.model.read_policy(record["choices"], "choices")
        found = self._evaluate_once(record, policy)
        if self.with_q:
            self._check_q(record["q"], found)
        fault = howard_fault(self.model, found, choices)
        if fault is not None:
            raise Rejected("howard", fault)
        if self.with_functions:
            self.functions = ValueFunctions(record["functions"], self.model, policy)
        if self.span is not None:
            self._check_polynomials(record["polynomials"], policy, choices, self.span)
        return found, choices

    def _vector(self, record: Record, key: str) -> Vector:
        gamma_digits = len(self.certificate.header["gamma"] or "")
        return read_vector(record[key], key, self.model, self.certificate.version, gamma_digits)

    def _evaluate_once(self, record: Record, policy: Policy) -> Evaluation:
        """The audit of an optimal policy states it twice. `repr` tells 1 from true."""
        stated = [record.get(key) for key in ("policy", "values", "gains", "biases")]
        if self.last is None or stated != self.last[0] or repr(stated) != repr(self.last[0]):
            self.last = stated, self._evaluate(record, policy)
        return self.last[1]

    def _evaluate(self, record: Record, policy: Policy) -> Evaluation:
        if self.gamma is None:
            gains, biases = self._vector(record, "gains"), self._vector(record, "biases")
            return evaluation.average(self.model, policy, gains, biases, self.rule)
        return evaluation.discounted(self.model, self.gamma, policy, self._vector(record, "values"))

    def _check_q(self, value: object, found: Evaluation) -> None:
        for pair, stated in enumerate(items(value, "q", len(self.model.rewards))):
            q = found.q(pair)
            if stated != str(q):
                message = f"Q is stated as {brief(stated)} but is {brief(q)}"
                raise Rejected("q-value", f"{self.model.name_pair(pair)}: {message}")

    def _comparisons(self, policy: Policy, choices: Policy) -> Iterator[Polynomial | None]:
        if self.functions is None:
            return comparisons(self.model, policy, choices)
        return self.functions.comparisons(choices)

    def _check_polynomials(
        self, value: object, policy: Policy, choices: Policy, span: Span
    ) -> None:
        entries = items(value, "polynomials", len(self.model.rewards))
        # No coefficient from walks is above 4 · 2^bits, so with few bits none is a string.
        all_small = not self.with_functions and 4 * 2**self.model.bits <= LARGE
        for pair, f in enumerate(self._comparisons(policy, choices)):
            try:
                if f is None:
                    message = "the chosen action has no polynomial"
                    require(entries[pair] is None, "polynomial", message)
                else:
                    self._check_polynomial(entries[pair], f, span, all_small)
            except Failure as failure:
                raise failure.at(self.model.name_pair(pair)) from None

    def _check_polynomial(self, value: object, f: Polynomial, span: Span, all_small: bool) -> None:
        entry = fields(value, "coefficients", "sign", "multiplicity")
        stated = entry["coefficients"]
        # Equal lists of small integers need no closer reading, unless True stands in for 1.
        plainly_equal = all_small and stated == f and all_of_type(stated, int)
        if not plainly_equal and integers(stated, "coefficients") != f:
            true = brief(f"[{', '.join(str(mpz(c)) for c in f)}]")
            raise Rejected("polynomial", f"it is stated as {brief(stated)} but is {true}")
        fact = self.prover.prove(f, span)
        for key, number in (("sign", fact.sign), ("multiplicity", fact.multiplicity)):
            if type(entry[key]) is not int or entry[key] != number:
                raise Rejected(key, f"the {key} is stated as {brief(entry[key])} but is {number}")

    def optimum(self, found: Evaluation, choices: Policy) -> Optimum:
        """A step whose legal choices change nothing proves its policy optimal."""
        if choices != found.policy:
            fault = howard_fault(self.model, found, found.policy)
            raise Rejected("optimal", f"the policy is not optimal: {fault}")
        biases = None if found.biases is None else found.biases.numbers
        return Optimum(found.policy, found.values.numbers, biases, found.best)

    def read_optimum(self) -> Optimum:
        """The next line, which must be an optimal step."""
        found, choices = self.read(self.certificate.lines.next())
        return self.optimum(found, choices)

    def close(self) -> Signs | None:
        """After the last step: the threshold, if there is one, is no higher than it must be."""
        if self.span is None:
            return None
        message = f"no sign polynomial has a root at the threshold, {self.span.low}"
        require(self.span.low_attained, "attained", message)
        return self.prover.summary()
