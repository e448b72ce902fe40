"""A policy that a verb is given, in the solver's terms."""

from certify.errors import InputError
from certify.formats.outputs import reading
from certify.model.mdp import Mdp, Policy
from certify.notation import some
from certify.parsing.numbers import quoted


def policy_of(problem: Mdp, source: object, reader: reading.Reader) -> Policy:
    return without_dead_ends(problem, reading.unmixed(reader.policy(source).policy, problem.given))


def without_dead_ends(problem: Mdp, policy: Policy) -> Policy:
    if problem.kept is None:
        return policy
    kept = []
    for state, node in enumerate(problem.kept):
        arc = problem.given.actions[node][policy[node]]
        if arc not in problem.actions[state]:
            raise InputError(
                f"at node {quoted(problem.states[state])} the policy takes {quoted(arc)}, which "
                f"reaches no cycle. Choose among: {some(problem.actions[state])}."
            )
        kept.append(problem.actions[state].index(arc))
    return kept
