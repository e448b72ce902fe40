"""A `run` certificate: these policies are a run of Howard's policy iteration, up to an optimum.

Each step's choices are legal by `steps` or `compact`, each policy is the choices of the step
before, and the last step changes nothing. With signs, each comparison keeps its sign above the
threshold, gamma_run. If γ is above it too, the same run is legal at every discount there. The
bounds on its length are theorems, which each run tests; no verdict rests on them.
"""

from dataclasses import dataclass

from . import criteria
from .bounds import iteration_bounds
from .certificate import Certificate, Kind
from .claims import Bound, BoundedSigns, Criterion, Optimum, OptimumClaim, Signs
from .compact import CompactSteps
from .errors import Rejected
from .model import Model, Policy
from .reading import Lines
from .steps import Steps
from .switches import Policies, differing
from .value_functions import VARIANT


@dataclass(frozen=True)
class RunClaim(OptimumClaim):
    """The criterion's threshold, if it has one, is gamma_run."""

    kind = "run"
    policies: Policies  # from the first to the optimum
    iteration_bounds: tuple[Bound, ...]
    compact: bool  # its steps state only their switches
    attaining_step: int | None  # of a compact run: the first with a root at gamma_run, or else 0


def _check_chain(model: Model, choices: Policy, next_policy: Policy) -> None:
    for chosen, taken in zip(model.pairs_of(choices), model.pairs_of(next_policy), strict=True):
        if taken != chosen:
            message = f"the step before chose {model.name_pair(chosen)}"
            raise Rejected("chain", f"{message}, not {model.name_pair(taken)}")


def _bounds(model: Model, criterion: Criterion, signs: Signs | None, count: int) -> list[Bound]:
    discounts = {}
    if criterion.gamma is not None and criterion.gamma < 1:
        discounts["Scherrer at this discount"] = criterion.gamma * model.largest_sum
    if isinstance(signs, BoundedSigns):
        discounts["the paper at any discount"] = signs.gamma_q_upper
    return iteration_bounds(model, count, discounts, criterion.name == "average")


def _read_full(steps: Steps, lines: Lines) -> tuple[Policies, Optimum]:
    found, choices = steps.read(lines.next())
    start, switches = found.policy, []
    while choices != found.policy:
        record = lines.next()
        if "conclusion" in record:
            break  # too early, which is refused below
        switches.append({state: choices[state] for state in differing(found.policy, choices)})
        chosen = choices
        found, choices = steps.read(record)
        _check_chain(steps.model, chosen, found.policy)
    return Policies(start, tuple(switches)), steps.optimum(found, choices)


def _read_compact(steps: CompactSteps, lines: Lines) -> tuple[Policies, Optimum]:
    start, switches = steps.policy, []
    while made := steps.read(lines.next()):
        switches.append(made)
    return Policies(start, tuple(switches)), steps.optimum()


def check_run(certificate: Certificate) -> RunClaim:
    model, lines = certificate.model, certificate.lines
    criterion = criteria.read_criterion(certificate, is_run=True)
    steps: Steps | CompactSteps
    if "compact" in certificate.variants:
        steps = CompactSteps(certificate, criterion)
        policies, optimum = _read_compact(steps, lines)
    else:
        steps = Steps(certificate, criterion, with_q=True)
        policies, optimum = _read_full(steps, lines)

    iterations = len(policies) - 1
    lines.conclude({"iterations": iterations, "policy": optimum.policy})
    signs = steps.close()
    return RunClaim(
        certificate.version,
        model,
        criterion,
        optimum,
        signs,
        policies,
        iteration_bounds=tuple(_bounds(model, criterion, signs, iterations)),
        compact=isinstance(steps, CompactSteps),
        attaining_step=steps.attaining_step if isinstance(steps, CompactSteps) else None,
    )


KIND = Kind(
    check_run,
    criteria.KEYS,
    versions=(1, 2),
    variants={"compact": ("start",), "lexicographic": (), VARIANT: ()},
)
