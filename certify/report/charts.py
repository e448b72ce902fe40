"""Which of an experiment's results to plot against which of its parameters."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from certify.results.archives import ArchiveCheck

Row = Mapping[str, str]
Name = tuple[str, ...]
Series = dict[Fraction, list[Fraction]]  # a parameter's value -> the outcomes of its cases
Style = Literal["linear", "log", "gap", "share"]

MOST_AXES, MOST_SERIES = 3, 8
AXES = ("gamma", "bits", "actions", "successors", "epsilon")
GROUPINGS = (
    *("solver", "family", "criterion", "rule", "model", "rewards", "probabilities"),
    *("target", "avoid", "start", "policy", "max_iterations", "minimize"),
)
SHARES = ("optimal", "within_epsilon")


@dataclass(frozen=True)
class Chart:
    measure: str
    axis: str
    style: Style
    grouping: tuple[str, ...]  # the columns whose values name the series
    series: dict[Name, Series]
    zeros: int  # outcomes that a logarithmic scale leaves out


def _style(measure: str) -> Style:
    if measure in SHARES:
        return "share"
    if measure.startswith("gap_"):
        return "gap"
    return "log" if measure == "max_loss" or measure.startswith("bound_") else "linear"


def _values(rows: Sequence[Row], column: str) -> set[str]:
    return {row.get(column, "") for row in rows} - {""}


def _axes(checked: ArchiveCheck, rows: Sequence[Row]) -> list[str]:
    # Each family has its own parameter for its size, so n stands for them all.
    named = [column for column in AXES if column in checked.parameters]
    named.insert("gamma" in named, "n")
    return [column for column in named if len(_values(rows, column)) > 1][:MOST_AXES] or ["case"]


def _chart(
    title: str,
    axis: str,
    style: Style,
    grouping: tuple[str, ...],
    outcomes: Sequence[tuple[Name, Row, str]],
) -> Chart:
    """Each outcome is the name of a series, a case, and the column to read."""
    series: dict[Name, Series] = defaultdict(lambda: defaultdict(list))
    zeros = 0
    for name, row, column in outcomes:
        if row.get(axis) and row[column]:
            if (outcome := Fraction(row[column])) <= 0 and style in ("log", "gap"):
                zeros += 1
            else:
                series[name][Fraction(row[axis])].append(outcome)
    return Chart(title, axis, style, grouping, dict(series), zeros)


def _grouping(rows: Sequence[Row]) -> tuple[str, ...]:
    """As many columns as part the cases further, without making too many series."""
    columns, groups = tuple[str, ...](), 1
    for column in GROUPINGS:
        finer = len({tuple(row.get(c) for c in (*columns, column)) for row in rows})
        if groups < finer <= MOST_SERIES:
            columns, groups = (*columns, column), finer
    return columns


def _of_measure(checked: ArchiveCheck, measure: str) -> Iterator[Chart]:
    rows = [row for row in checked.rows if row[measure] not in ("", "infinity")]
    grouping = _grouping(rows)
    outcomes = [(tuple(row[c] for c in grouping), row, measure) for row in rows]
    first, *others = (
        _chart(measure, axis, _style(measure), grouping, outcomes) for axis in _axes(checked, rows)
    )
    yield first
    # A parameter that only tells the series apart, as each solver's own epsilon does, adds nothing.
    yield from (chart for chart in others if any(len(xs) > 1 for xs in chart.series.values()))


def _beside_bounds(checked: ArchiveCheck) -> Iterator[Chart]:
    runs = [c for c in checked.columns if c == "iterations" or c.startswith("bound_")]
    gaps = [c for c in checked.columns if c.startswith("gap_")]
    if all(row.get("gap_q") == row.get("gap_q_lower") for row in checked.rows):
        gaps = [column for column in gaps if column != "gap_q_lower"]
    sets: tuple[tuple[str, Style, list[str]], ...] = (
        ("iterations and their bounds", "log", runs),
        ("1 - threshold", "gap", gaps),
    )
    for title, style, columns in sets:
        used = [column for column in columns if _values(checked.rows, column)]
        if len(used) > 1:
            rows = [row for row in checked.rows if any(row[column] for column in used)]
            outcomes = [((column,), row, column) for column in used for row in rows]
            yield _chart(title, _axes(checked, rows)[0], style, (), outcomes)


def charts(checked: ArchiveCheck) -> list[Chart]:
    # A bound says little by itself, so it is plotted only beside what it bounds.
    seen = [m for m in checked.measures if not m.startswith("bound_") and m != "gap_q_upper"]
    every = [*_beside_bounds(checked), *(c for m in seen for c in _of_measure(checked, m))]
    return [chart for chart in every if chart.series]
