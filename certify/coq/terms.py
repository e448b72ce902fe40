"""Numbers, policies, vectors and problems, written as Coq's terms.

A label is only ever written by `string`. Every identifier and comment is our own.
"""

import json
from collections.abc import Iterable

from gmpy2 import mpq

from certify.coq.problems import Problem, Row, Vector
from certify.limits import enforce

CHUNK = 100  # Coq's time and stack grow faster than the length of a list in brackets
LONGEST_LABEL = 60


def number(value: mpq | int) -> str:
    if value.denominator != 1:
        return f"({value.numerator} # {value.denominator})"
    return f"({value})" if value < 0 else str(value)


def listed(entries: Iterable[object], gap: str = " ") -> str:
    texts = [str(entry) for entry in entries]
    if len(texts) <= CHUNK:
        return f"[{f';{gap}'.join(texts)}]"
    chunks = (listed(texts[i : i + CHUNK], gap) for i in range(0, len(texts), CHUNK))
    return "(concat " + listed(chunks, "\n  ") + ")"


def string(label: str | None) -> str:
    """In ASCII, with JSON's escapes, so that no label can end the string or the line."""
    text = "(terminal)" if label is None else label
    if len(text) > LONGEST_LABEL:
        text = text[:LONGEST_LABEL] + "..."
    return '"' + json.dumps(text)[1:-1].replace('\\"', "\\u0022") + '"'


class Definitions:
    """The definitions of one file. An equal term is defined once."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._names: dict[tuple[str, str], str] = {}
        self._counts: dict[str, int] = {}
        self._size = 0

    def add(self, name: str, kind: str, term: str) -> str:
        self._size += len(term)
        size = self._size
        enforce("COQ_BYTES", size, f"The file for Coq would have at least {size:,} bytes")
        self.lines.append(f"Definition {name} : {kind} :=\n  {term}.")
        return name

    def shared(self, stem: str, kind: str, term: str) -> str:
        if (kind, term) not in self._names:
            count = self._counts.get(stem, 0)
            self._counts[stem] = count + 1
            self._names[kind, term] = self.add(f"{stem}_{count}", kind, term)
        return self._names[kind, term]

    def table(self, stem: str, kind: str, entries: list[str], weight: int) -> str:
        """A list of about `weight` numbers in all. Coq reads it faster in several definitions."""
        size = max(1, len(entries) * 10 * CHUNK // max(weight, 1))
        if size >= len(entries):
            return listed(entries, "\n  ")
        parts = [
            self.shared(stem, f"list ({kind})", listed(entries[i : i + size], "\n  "))
            for i in range(0, len(entries), size)
        ]
        return f"(concat {listed(parts)})"

    def policy(self, actions: tuple[int, ...]) -> str:
        return self.shared("policy", "list N", listed(actions) + "%N")

    def vector(self, vector: Vector) -> str:
        numerators = listed(map(number, vector.numerators), "\n  ")
        return self.shared("vector", "vector", f"Vector {number(vector.denominator)} {numerators}")

    def problem(self, problem: Problem) -> None:
        """This defines `model`, and the labels, on which no theorem depends."""
        states = [string(state) for state in problem.states]
        self.add("state_labels", "list string", listed(states) + "%string")
        labels = [
            self.shared("labels", "list string", listed(string(a.label) for a in own) + "%string")
            for own in problem.actions
        ]
        self.add("action_labels", "list (list string)", listed(labels))
        moves = sum(len(row.targets) for row in problem.rows)
        rows = self.table("rows", "row", [_row(row) for row in problem.rows], moves)
        options = [
            listed(f"Action {number(action.reward)} {action.row}" for action in own)
            for own in problem.actions
        ]
        pairs = sum(map(len, problem.actions))
        parts = (
            f"minimize := {'true' if problem.minimize else 'false'}",
            f"discount := {number(problem.gamma)}",
            f"rows := {rows}",
            f"options := {self.table('options', 'list action', options, pairs)}",
        )
        self.add("model", "problem", "{| " + ";\n  ".join(parts) + " |}")


def _row(row: Row) -> str:
    moves = zip(row.targets, row.weights, strict=True)
    return f"Row {number(row.total)} " + listed(f"Move {t} {number(w)}" for t, w in moves)
