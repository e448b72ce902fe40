"""Structure that proves ties: blocks of states that have equal values, and exact values.

With one unknown for each block, a pair's advantage is a linear *form*. The policy's own forms are
0 at its values, and so a pair ties if its form is one of those, or has no term at all.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from flint import fmpq, fmpq_mat
from gmpy2 import mpq, mpz

from certify.solver.enclosures.system import Indices, System, Vector

Form = dict[int, mpq]  # by leader, its coefficient; a gain's leader g has the key GAIN - g
CONSTANT, GAIN = -1, -2
EXACT = -1  # in place of a leader
SMALL, MOST_SOLVES = 80, 50  # blocks in a closed set that is solved exactly; and such sets
EFFORT = 12  # forms for each state, before a partition is given up


def simplest_between(low: int, high: int, scale: int) -> mpq | None:
    """The simplest fraction from low/scale to high/scale, unless chance would give one as short."""
    if low <= 0 <= high:
        return mpq(0)
    a, b, c, d = mpz(abs(low)), mpz(scale), mpz(abs(high)), mpz(scale)
    if low < 0:
        a, c = c, a
    p, q, old_p, old_q = mpz(1), mpz(0), mpz(0), mpz(1)
    while True:
        whole, rest = divmod(a, b)
        last = not rest or (whole + 1) * d <= c
        whole += last and rest > 0
        p, q, old_p, old_q = whole * p + old_p, whole * q + old_q, p, q
        if last:
            return mpq(p if low > 0 else -p, q) if 1000 * q * q * (high - low) < scale else None
        a, b, c, d = d, c - whole * d, b, rest


class Blocks:
    """For a policy's values or gains; or for its biases, if given the blocks of its `gains`.

    The value of a `pinned` state is not given by its equation, and it leads its block until fixed.
    """

    def __init__(
        self,
        system: System,
        chosen: Indices,
        pinned: Iterable[int] = (),
        gains: "Blocks | None" = None,
    ) -> None:
        self.system, self.chosen, self.gains = system, chosen.tolist(), gains
        self.pinned = set(pinned)
        self.leader = list(range(system.n))
        self.exact: dict[int, mpq] = {}

    def fix(self, values: dict[int, mpq]) -> None:
        self.exact |= values
        for state in values:
            self.leader[state] = EXACT

    def release(self, states: Iterable[int]) -> None:
        """Put each of these states in a block of its own."""
        for state in states:
            self.lead([state], state)

    def stated(self) -> list[int | str] | None:
        if not self.exact and self.leader == list(range(self.system.n)):
            return None
        return [str(self.exact[s]) if own == EXACT else own for s, own in enumerate(self.leader)]

    def form(self, pair: int) -> Form:
        system, state = self.system, int(self.system.owner[pair])
        targets, weights, total = system.row(pair)
        sums: dict[int, mpq] = defaultdict(int)
        for target, weight in zip(targets, weights, strict=True):
            if (leader := self.leader[target]) == EXACT:
                sums[CONSTANT] += weight * self.exact[target]
            else:
                sums[leader] += weight
        factor = system.gamma / total
        form: Form = defaultdict(int, {key: factor * weight for key, weight in sums.items()})
        form[CONSTANT] += system.rewards[system.reward_of[pair]] - self.exact.get(state, 0)
        if self.leader[state] != EXACT:
            form[self.leader[state]] -= 1
        if self.gains and state in self.gains.exact:
            form[CONSTANT] -= self.gains.exact[state]
        elif self.gains:
            form[GAIN - self.gains.leader[state]] -= 1
        return {key: coefficient for key, coefficient in form.items() if coefficient}

    def equation(self, state: int) -> Form:
        return self.form(self.chosen[state])

    def untied(self, pairs: Indices) -> Indices:
        """Those of the pairs whose ties these blocks do not prove."""
        left = []
        system, own = self.system, np.array(self.chosen)[self.system.owner[pairs]]
        other_row = system.row_of[pairs] != system.row_of[own]
        pairs = pairs[other_row | (system.reward_of[pairs] != system.reward_of[own])]
        for pair, state in zip(pairs.tolist(), system.owner[pairs].tolist(), strict=True):
            form, leader = self.form(pair), self.leader[state]
            if not form or form == self.equation(state):
                continue
            if leader in (EXACT, state) or form != self.equation(leader):
                left.append(pair)
        return np.array(left, dtype=np.intp)

    def merge(self, low: Vector, high: Vector) -> None:
        """Put states with overlapping intervals in one block, and split until the forms agree."""
        before = self.leader[:], dict(self.exact)
        members: dict[int, list[int]] = {}
        for cluster in _clusters(low, high):
            members |= self._open_block(cluster)
        if not self._split_all(members):
            self.leader, self.exact = before

    def _open_block(self, cluster: list[int]) -> dict[int, list[int]]:
        free = [state for state in cluster if state not in self.exact]
        pinned = [state for state in free if state in self.pinned]
        known = {self.exact[state] for state in cluster if state in self.exact}
        if not pinned and len(known) == 1:
            self.fix(dict.fromkeys(free, known.pop()))
            return {EXACT - cluster[0]: free}  # under a key that is no leader
        block = pinned[:1] + [state for state in free if self.leader[state] not in self.pinned]
        if len(block) < 2:
            return {}
        self.lead(block, block[0])
        # A state that only moves within its block says nothing about the block's value.
        if not pinned and not self.equation(block[0]):
            self.lead(block, next(filter(self.equation, block), block[0]))
        return {self.leader[block[0]]: block}

    def lead(self, block: list[int], leader: int) -> None:
        for state in block:
            self.leader[state] = leader
            self.exact.pop(state, None)

    def _split_all(self, members: dict[int, list[int]]) -> bool:
        """False if that takes too long, as when a long chain comes apart state by state."""
        sources = self.system.moves(np.array(self.chosen)).tocsc()
        doubtful = {state for block in members.values() for state in block}
        grouped, effort = set(doubtful), EFFORT * self.system.n + 10_000
        while doubtful:
            for leader in [state for state in doubtful if state in members]:
                members[leader] = [s for s in members[leader] if self.leader[s] == leader]
                doubtful.update(members[leader])
            effort -= len(doubtful)
            if effort < 0:
                return False
            groups, doubtful = self._dissenters(doubtful), set()
            for group in groups:
                self.lead(group, group[0])
                members[group[0]] = group
                for state in group:
                    doubtful.add(state)
                    start, end = sources.indptr[state : state + 2]
                    doubtful.update(sources.indices[start:end].tolist())
            doubtful &= grouped
        return True

    def _dissenters(self, states: set[int]) -> list[list[int]]:
        """Those whose forms are not their leaders', grouped by block and form."""
        equations: dict[int, Form] = {EXACT: {}}
        groups = defaultdict(list)
        for state in sorted(states):
            if (leader := self.leader[state]) == state:
                continue
            if leader not in equations:
                equations[leader] = self.equation(leader)
            form = self.equation(state)
            if form and form != equations[leader]:
                groups[leader, self.exact.get(state), frozenset(form.items())].append(state)
        return list(groups.values())

    def _unknowns(self, states: Iterable[int]) -> list[int]:
        return sorted({self.leader[state] for state in states} - {EXACT})

    def _adopt(self, by_leader: dict[int, mpq]) -> None:
        if by_leader:
            self.fix({s: by_leader[own] for s, own in enumerate(self.leader) if own in by_leader})

    def guess(self, states: Iterable[int], low: Vector, high: Vector, scale: int) -> None:
        """Give exact values to these states and all that they lead to, where those are short."""
        guesses: dict[int, mpq] = {CONSTANT: mpq(1)}
        forms: dict[int, Form] = {}
        users = defaultdict(list)
        found = self._unknowns(states)
        seen, wrong = set(found), []
        for leader in found:  # the list grows while it is read
            unknowable = leader < 0 or leader in self.pinned
            value = None if unknowable else simplest_between(low[leader], high[leader], scale)
            if value is None:
                wrong.append(leader)
                continue
            guesses[leader], forms[leader] = value, self.equation(leader)
            for key in forms[leader].keys() - {CONSTANT}:
                users[key].append(leader)
                if key not in seen:
                    seen.add(key)
                    found.append(key)
        for leader, form in forms.items():
            if sum(coefficient * guesses.get(key, 0) for key, coefficient in form.items()):
                wrong.append(leader)
        for leader in wrong:  # this one too
            guesses.pop(leader, None)
            wrong += users.pop(leader, ())
        del guesses[CONSTANT]
        self._adopt(guesses)

    def solve(self, states: Iterable[int]) -> None:
        """Give exact values to those of these states that lead to few blocks."""
        values: dict[int, mpq] = {}
        for leader in self._unknowns(states)[:MOST_SOLVES]:
            if leader not in values and (forms := self._closed_set(leader)):
                values |= _solution(forms)
        self._adopt(values)

    def _closed_set(self, leader: int) -> dict[int, Form] | None:
        forms, found = {}, [leader]
        for key in found:  # the list grows while it is read
            if key < 0 or key in self.pinned or len(found) > SMALL:
                return None
            forms[key] = self.equation(key)
            found += forms[key].keys() - {CONSTANT, *found}
        return forms


def _clusters(low: Vector, high: Vector) -> Iterator[list[int]]:
    """The sets of two or more states that overlapping intervals join."""
    order = np.array(sorted(range(len(low)), key=low.tolist().__getitem__))
    apart = low[order[1:]] > np.maximum.accumulate(high[order])[:-1]
    ends = np.concatenate([[0], np.flatnonzero(apart) + 1, [len(low)]])
    for number in np.flatnonzero(np.diff(ends) > 1).tolist():
        yield sorted(order[ends[number] : ends[number + 1]].tolist())


def _solution(forms: dict[int, Form]) -> dict[int, mpq]:
    column = {key: number for number, key in enumerate(forms)}
    matrix, side = fmpq_mat(len(forms), len(forms)), fmpq_mat(len(forms), 1)
    for row, form in enumerate(forms.values()):
        for key, coefficient in form.items():
            entry = fmpq(int(coefficient.numerator), int(coefficient.denominator))
            if key == CONSTANT:
                side[row, 0] = -entry
            else:
                matrix[row, column[key]] = entry
    solved = matrix.solve(side).entries()
    return {key: mpq(int(x.p), int(x.q)) for key, x in zip(forms, solved, strict=True)}
