"""That a step line holds a policy's own numbers, and a legal Howard step from it.

If the criterion has a threshold, the line also compares each state's choice with each other action
by a sign polynomial. `comparisons` derives that polynomial itself, and proves that it keeps its
sign between the threshold and 1. So if γ is there, the step is the same at every discount there.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from gmpy2 import digits

from . import evaluation
from .algebraic import ONE
from .certificate import Certificate
from .claims import Criterion, Optimum, Signs
from .comparisons import Compared, Comparisons, attained
from .errors import Failure, Rejected, brief
from .evaluation import Evaluation
from .howard import howard_fault
from .long_signs import prover_for
from .model import Policy
from .polynomials import Polynomial
from .reading import LARGE, Record, fields, integers, items
from .signs import Fact, Prover, Span
from .value_functions import ValueFunctions, has_functions
from .vectors import Vector, read_vector

SMALL_BITS = 53  # an integer of so many is below LARGE
PRINTABLE_BITS = 2000  # Python's `str` is quicker than `digits`, but may refuse longer integers


def optimum_of(found: Evaluation) -> Optimum:
    biases = None if found.biases is None else found.biases.numbers
    return Optimum(found.policy, found.values.numbers, biases, found.best)


def _as_stated(f: Polynomial, bits: int | None) -> Sequence[int | str]:
    """The coefficients in the form that a certificate gives them. `bits` bounds their length."""
    if bits is not None and bits <= SMALL_BITS:
        return f
    text = str if bits is not None and bits <= PRINTABLE_BITS else digits
    return [c if -LARGE < c < LARGE else text(c) for c in f]


def _check_polynomial(value: object, f: Polynomial, fact: Fact) -> None:
    entry = fields(value, "coefficients", "sign", "multiplicity")
    stated = entry["coefficients"]
    if integers(stated, "coefficients") != f:
        true = brief(f"[{', '.join(map(digits, f))}]")
        raise Rejected("polynomial", f"it is stated as {brief(stated)} but is {true}")
    for key, number in (("sign", fact.sign), ("multiplicity", fact.multiplicity)):
        if type(entry[key]) is not int or entry[key] != number:
            raise Rejected(key, f"the {key} is stated as {brief(entry[key])} but is {number}")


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
        self.comparisons: Comparisons | None = None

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
            compared = self._comparisons(policy, choices, self.span)
            self._check_polynomials(record["polynomials"], choices, compared)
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

    def _proved(self, polynomials: Iterable[Polynomial | None], span: Span) -> Iterator[Compared]:
        for pair, f in enumerate(polynomials):
            if f is not None:
                try:
                    fact = self.prover.prove(f, span)
                except Failure as failure:
                    raise failure.at(self.model.name_pair(pair)) from None
                yield pair, f, fact

    def _comparisons(self, policy: Policy, choices: Policy, span: Span) -> Iterable[Compared]:
        if self.functions is not None:
            return self._proved(self.functions.comparisons(choices), span)
        if self.comparisons is None:
            self.comparisons = Comparisons(self.model, span, self.prover)
        return self.comparisons.each(policy, choices)

    def _check_polynomials(self, value: object, choices: Policy, found: Iterable[Compared]) -> None:
        entries = items(value, "polynomials", len(self.model.rewards))
        for pair in self.model.pairs_of(choices):
            if entries[pair] is not None:
                message = "the chosen action has no polynomial"
                raise Rejected("polynomial", f"{self.model.name_pair(pair)}: {message}")
        bits = None if self.with_functions else self.model.bits + 2  # by the bound on the height
        may_hold_booleans = self.certificate.lines.may_hold_booleans
        for pair, f, fact in found:
            terms = _as_stated(f, bits)
            true = {"coefficients": terms, "sign": fact.sign, "multiplicity": fact.multiplicity}
            # An equal entry needs no closer reading, unless true stands in for 1 or false for 0.
            if entries[pair] == true and not may_hold_booleans:
                continue
            try:
                _check_polynomial(entries[pair], f, fact)
            except Failure as failure:
                raise failure.at(self.model.name_pair(pair)) from None

    def optimum(self, found: Evaluation, choices: Policy) -> Optimum:
        """A step whose legal choices change nothing proves its policy optimal."""
        if choices != found.policy:
            fault = howard_fault(self.model, found, found.policy)
            raise Rejected("optimal", f"the policy is not optimal: {fault}")
        return optimum_of(found)

    def read_optimum(self) -> Optimum:
        """The next line, which must be an optimal step."""
        found, choices = self.read(self.certificate.lines.next())
        return self.optimum(found, choices)

    def close(self) -> Signs | None:
        return None if self.span is None else attained(self.span, self.prover)
