"""A table of Q-values, as its greedy policy and the best Q-value of each state."""

from dataclasses import dataclass, replace

import numpy

from certify.formats.outputs.action_tables import ActionTable
from certify.formats.outputs.containers import items_of
from certify.formats.outputs.listings import Listing
from certify.formats.outputs.policies import Actions
from certify.parsing.numbers import quoted


@dataclass(frozen=True)
class Greedy:
    policy: list[int]
    values: Listing  # by state, its best Q-value as written
    described: str  # how the policy was chosen


def greedy(table: ActionTable, actions: Actions) -> Greedy:
    """Cells of actions that a state lacks are not read, whatever they hold."""
    states, mdp = actions.states, actions.mdp
    first_pairs = numpy.array(states.first_pairs, numpy.intp)
    usable = numpy.flatnonzero((table.positions >= 0) & (table.numbers == table.numbers))
    pairs = first_pairs[table.owners[usable]] + table.positions[usable]
    _require_every_pair(table, numpy.bincount(pairs, minlength=first_pairs[-1]).tolist(), actions)
    policy = numpy.zeros(len(mdp.states), numpy.intp)
    best_cells: list[object] = [None] * len(mdp.states)

    in_order = usable[numpy.argsort(pairs, kind="stable")]
    numbers, owners = table.numbers[in_order], table.owners[in_order]
    live, starts, lengths = numpy.unique(owners, return_index=True, return_counts=True)
    best = (numpy.minimum if mdp.minimize else numpy.maximum).reduceat(numbers, starts)
    attaining = numpy.flatnonzero(numbers == numpy.repeat(best, lengths))
    _, firsts, ties = numpy.unique(owners[attaining], return_index=True, return_counts=True)
    chosen = in_order[attaining[firsts]]
    policy[live] = table.positions[chosen]
    for state, cell in zip(live.tolist(), items_of(table.cells[chosen]), strict=True):
        best_cells[state] = cell

    described = f"the action of {'least' if mdp.minimize else 'greatest'} Q-value in each state"
    if tied := numpy.count_nonzero(ties > 1):
        described += f", and the first such in the {tied:,} where several tie"
    return Greedy(policy.tolist(), replace(table.placed, items=best_cells), described)


def _require_every_pair(table: ActionTable, counts: list[int], actions: Actions) -> None:
    if counts.count(1) == len(counts):
        return
    for state in actions.states.live:
        for pair, action in zip(
            actions.states.pairs(state), actions.mdp.actions[state], strict=True
        ):
            if counts[pair] != 1:
                cause = (
                    f"read as Q-values, the table has {counts[pair] or 'no'} numbers for action "
                    f"{quoted(action)} of {actions.states.named(state)}"
                )
                remedy = "Give one Q-value for each action, or probabilities that sum to 1"
                raise table.placed.error(state, cause, remedy)
