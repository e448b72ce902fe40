"""What the graph alone settles, each fact in time linear in the model's size.

A state is *lost* for a policy if under "reach" the policy has no path to the target, so that its
value is 0; or if under "total" it can miss the target, so that its value is infinite. From every
other state, the policy comes surely to a target, a lost state or a leak.

The *settled* states are those that an optimal policy loses:

- for the greatest probability, where no policy has a path to the target;
- for the least, the largest set off the target in which some action always stays;
- for the greatest total, where some policy can miss: it has a path to that set, or to a leak;
- for the least, where every policy can miss. No linear search is known for that, so the header
  ranks these states. Each of their pairs leaks, may fall to a lower rank, or keeps to its own. By
  induction on the rank, no policy is sure to leave them.
"""

from collections.abc import Iterable
from functools import cache

from ..certificate import Certificate
from ..errors import Rejected, require
from ..model import Model, Policy
from ..reading import LARGE, indices
from .goals import Goal, read_goal

Flags = list[bool]


class Paths:
    """A model's graph, with no arc out of a target state or an avoided one."""

    def __init__(self, model: Model, goal: Goal) -> None:
        self.model, self.goal = model, goal
        self.all_pairs = range(len(model.rewards))
        self.rows_into: list[list[int]] = [[] for _ in model.states]
        for row in range(len(model.rows)):
            for state in model.rows.successors(row):
                self.rows_into[state].append(row)

    def _attracted(self, seeds: Iterable[int], pairs: Iterable[int], needed: list[int]) -> Flags:
        """The least set with the seeds, and each state of which so many pairs may lead into it."""
        model, stops = self.model, self.goal.stops
        found, lacking, waiting = [False] * len(needed), needed[:], list(seeds)
        if not waiting:
            return found
        owners, pair_rows = model.owners, model.pair_rows
        users: dict[int, list[int]] = {}  # of each row that does not yet lead into the set
        for pair in pairs:
            if owners[pair] not in stops:
                users.setdefault(pair_rows[pair], []).append(owners[pair])
        while waiting:
            state = waiting.pop()
            found[state] = True
            for row in self.rows_into[state]:
                for user in users.pop(row, ()):
                    lacking[user] -= 1
                    if lacking[user] == 0:
                        waiting.append(user)
        return found

    def _with_path(self, seeds: Iterable[int], pairs: Iterable[int]) -> Flags:
        return self._attracted(seeds, pairs, [1] * len(self.model.states))

    def _lost(self, arriving: Flags, pairs: range | list[int]) -> Flags:
        """With these pairs, the target is never reached from a state that is not `arriving`."""
        if self.goal.criterion == "reach":
            return [not flag for flag in arriving]
        missing = [state for state, flag in enumerate(arriving) if not flag]
        if self.model.inexact_rows:
            leaking = {self.model.owners[pair] for pair in pairs if self.model.leaks(pair)}
            missing += leaking - self.goal.stops
        return self._with_path(missing, pairs)

    def lost(self, policy: Policy) -> Flags:
        pairs = self.model.pairs_of(policy)
        return self._lost(self._with_path(self.goal.targets, pairs), pairs)

    def infinite(self, lost: Flags) -> set[int]:
        """The states whose value is infinite, for a policy that loses these."""
        if self.goal.criterion == "reach":
            return set()
        return {state for state, flag in enumerate(lost) if flag}

    def infinite_pairs(self, lost: Flags) -> set[int]:
        """Likewise the pairs whose Q-value is: they may lead to such a state, or leak."""
        model = self.model
        rows = {row for state in self.infinite(lost) for row in self.rows_into[state]}
        found = {pair for pair, row in enumerate(model.pair_rows) if row in rows}
        if self.goal.criterion == "total" and model.inexact_rows:
            found.update(filter(model.leaks, self.all_pairs))
        return found


class Facts(Paths):
    """Those of a certificate's model, with the states that they settle."""

    def __init__(self, certificate: Certificate) -> None:
        super().__init__(certificate.model, read_goal(certificate))
        self.settled = self._settled(certificate.header["ranks"])

    def _settled(self, ranks: object) -> Flags:
        model, goal, pairs = self.model, self.goal, self.all_pairs
        if goal.criterion == "total" and model.minimize:
            return self._ranked(indices(ranks, "ranks", LARGE, len(model.states)))
        require(ranks is None, "ranks", "only the least total has ranks")
        if goal.criterion == "reach" and not model.minimize:
            return self._lost(self._with_path(goal.targets, pairs), pairs)
        return self._lost(self._attracted(goal.targets, pairs, model.action_counts), pairs)

    def _ranked(self, ranks: list[int]) -> Flags:
        model = self.model

        @cache
        def reached(row: int) -> tuple[int, bool]:
            """The least positive rank of a successor, and whether all have the same rank."""
            own = {ranks[state] for state in model.rows.successors(row)}
            return min(own - {0}, default=LARGE), len(own) == 1

        for state in self.goal.targets:
            if ranks[state] != 0:
                raise Rejected("ranks", f"{model.name(state)} is a target, and has a rank")
        for pair, state in enumerate(model.owners):
            if ranks[state] != 0 and state not in self.goal.stops and not model.leaks(pair):
                least, level = reached(model.pair_rows[pair])
                if not (least < ranks[state] or (least == ranks[state] and level)):
                    message = "neither keeps to its rank nor may fall to a lower one"
                    raise Rejected("ranks", f"{model.name_pair(pair)} {message}")
        return [rank != 0 for rank in ranks]

    def require_settled(self, lost: Flags) -> None:
        """An optimal policy loses just the settled states."""
        if lost != self.settled:
            state = next(s for s, flag in enumerate(lost) if flag != self.settled[s])
            value = "0" if self.goal.criterion == "reach" else "infinite"
            whose = "the policy's value is" if lost[state] else "the optimum is"
            raise Rejected("settled", f"only {whose} {value} in {self.model.name(state)}")
