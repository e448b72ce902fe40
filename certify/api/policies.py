"""A policy that a verb is given, in the solver's terms."""

from certify.errors import InputError
from certify.formats.outputs import reading
from certify.notation import some
from certify.parsing.numbers import quoted
from certify.solver.problem import Policy, Problem


def policy_of(problem: Problem, source: object) -> Policy:
    return without_dead_ends(problem, reading.read_policy(source, problem.mdp))


def without_dead_ends(problem: Problem, policy: Policy) -> Policy:
    if problem.kept is None:
        return policy
    kept = []
    for state, node in enumerate(problem.kept):
        arc = problem.mdp.actions[node][policy[node]]
        if arc not in problem.actions[state]:
            raise InputError(
                f"at node {quoted(problem.states[state])} the policy takes {quoted(arc)}, which "
                f"reaches no cycle. Choose among: {some(problem.actions[state])}."
            )
        kept.append(problem.actions[state].index(arc))
    return kept
