"""A policy that a verb is given, in the solver's terms."""

from gmpy2 import mpq

from certify.errors import InputError
from certify.formats.outputs import reading
from certify.formats.outputs.mixtures import Chances, Mixture
from certify.model.mdp import Mdp, Policy
from certify.notation import some
from certify.parsing.numbers import quoted
from certify.solver.mixtures import Draw, Mixed


def policy_of(problem: Mdp, source: object, reader: reading.Reader) -> Policy:
    return without_dead_ends(problem, reading.unmixed(reader.policy(source).policy, problem.given))


def without_dead_ends(problem: Mdp, policy: Policy) -> Policy:
    if problem.kept is None:
        return policy
    return [_kept(problem, state, policy[node]) for state, node in enumerate(problem.kept)]


def _kept(problem: Mdp, state: int, action: int) -> int:
    """The number that an action of the given model has once dead ends are gone."""
    if problem.kept is None:
        return action
    arc = problem.given.actions[problem.kept[state]][action]
    if arc not in problem.actions[state]:
        raise InputError(
            f"at node {quoted(problem.states[state])} the policy takes {quoted(arc)}, which "
            f"reaches no cycle. Choose among: {some(problem.actions[state])}."
        )
    return problem.actions[state].index(arc)


def _by_action(problem: Mdp, state: int, chances: Chances) -> tuple[mpq, ...]:
    listed = [mpq(0)] * len(problem.actions[state])
    for action, chance in chances:
        listed[_kept(problem, state, action)] = chance
    return tuple(listed)


def audited_policy(problem: Mdp, given: Policy | Mixture) -> tuple[Policy, Mixed | None]:
    """The likeliest action of each state, and the mixture if there is one."""
    if not isinstance(given, Mixture):
        return without_dead_ends(problem, given), None
    likeliest, draws = [], {}
    for state, node in enumerate(problem.of_kept_states(list(range(problem.given.n)))):
        choice, written = given.choices[node], given.written.get(node)
        if isinstance(choice, int) and written is None:
            likeliest.append(_kept(problem, state, choice))
            continue
        used = ((choice, mpq(1)),) if isinstance(choice, int) else choice
        chances = _by_action(problem, state, used)
        before = None if written is None else _by_action(problem, state, written)
        draws[state] = Draw(chances, None if before == chances else before)
        likeliest.append(chances.index(max(chances)))
    mixes = any(max(draw.chances) < 1 for draw in draws.values())
    return likeliest, Mixed(problem, likeliest, draws) if mixes else None
