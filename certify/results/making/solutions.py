"""A `Solution`, from the claim of a run or of a final policy."""

from collections.abc import Sequence

from gmpy2 import mpq

from certify.checker.claims import Claim, Optimum, OptimumClaim
from certify.checker.enclosures.optima import EnclosureClaim
from certify.checker.model import Model
from certify.checker.runs import RunClaim
from certify.checker.targets.enclosures import TargetEnclosureClaim
from certify.checker.targets.optima import TargetClaim
from certify.results.frozen import optional
from certify.results.making import enclosures, labelled, targets
from certify.results.making.common import Notices, of_kind, shared
from certify.results.policies import Policies
from certify.results.types import Policy, Solution


def _best_cycle(model: Model, optimum: Optimum) -> tuple[tuple[str, ...], mpq]:
    mean = (min if model.minimize else max)(optimum.values)
    state = optimum.values.index(mean)
    trail: dict[int, int] = {}
    while state not in trail:
        trail[state] = len(trail)
        state = model.successors[model.first[state] + optimum.policy[state]]
    cycle = list(trail)[trail[state] :]
    lowest = cycle.index(min(cycle))
    return tuple(model.states[state] for state in cycle[lowest:] + cycle[:lowest]), mean


def _policies(run: RunClaim) -> Sequence[Policy]:
    model = run.model
    switches = (
        {model.states[state]: str(model.actions[state][action]) for state, action in made.items()}
        for made in run.policies.switches
    )
    policies = Policies(labelled.policy(model, run.policies.start), tuple(switches))
    return policies if run.compact else tuple(policies)


def solution_of(proved: Claim, notices: Notices) -> Solution:
    if isinstance(proved, TargetClaim | TargetEnclosureClaim):
        return targets.solution_of(proved, notices)
    if isinstance(proved, EnclosureClaim):
        return enclosures.solution_of(proved, notices)
    claim = of_kind(proved, OptimumClaim)
    model, criterion, optimum = claim.model, claim.criterion, claim.optimum
    run = claim if isinstance(claim, RunClaim) else None
    is_average = optimum.biases is not None
    values = labelled.values(model, optimum.values)
    root = None if criterion.threshold is None else labelled.algebraic(criterion.threshold)
    has_cycle = is_average and model.deterministic and model.states
    cycle, mean = _best_cycle(model, optimum) if has_cycle else (None, None)
    bounds = run.iteration_bounds if run else ()
    return Solution(
        **shared(claim, notices, claim.signs, criterion.threshold, bounds),
        criterion=criterion.name,
        gamma=optional(criterion.gamma),
        iterations=len(run.policies) - 1 if run else None,
        policies=_policies(run) if run else (),
        policy=labelled.policy(model, optimum.policy),
        values=None if is_average else values,
        gains=values if is_average else None,
        biases=None if optimum.biases is None else labelled.values(model, optimum.biases),
        gamma_run=root if run else None,
        gamma_bw=None if run else root,
        blackwell_optimal=criterion.above_threshold or None,
        best_cycle=cycle,
        cycle_mean=optional(mean),
        dead_ends=model.dead_ends,
        rule=criterion.rule if run and is_average else None,
    )
