"""results.csv: a row for each case, with the outcomes that its verified certificate proves."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from certify.archive.cases import DEFAULT_BUDGET, Case, Reading, Specification
from certify.archive.findings import Findings, gathered
from certify.archive.specification_keys import READERS
from certify.archive.stored_numbers import exactly, figure, gap
from certify.model.mdp import Mdp
from certify.results import Audit, Result, Solution, Thresholds
from certify.results.archives import ArchiveCheck
from certify.results.frozen import Frozen
from certify.results.types import Interval

Cells = dict[str, str]

BOUNDS = {
    "iterations, Scherrer at this discount": "bound_scherrer",
    "iterations, the paper at any discount": "bound_paper",
    "iterations, average reward": "bound_average",
    "iterations, all policies": "bound_policies",
}
# Each column of outcomes, and the tasks that call for it.
OUTCOMES = {
    **dict.fromkeys(("n", "pairs", "bit_size"), ("run", "final", "threshold", "sweep", "audit")),
    "value": ("run", "final"),
    **dict.fromkeys(("iterations", *BOUNDS.values(), "gap_run"), ("run",)),
    "gap_bw": ("final", "threshold"),
    **dict.fromkeys(("gap_q", "gap_q_lower", "gap_q_upper"), ("threshold",)),
    "breakpoints": ("sweep",),
    **dict.fromkeys(("optimal", "within_epsilon", "max_loss"), ("audit",)),
}
FREE_TEXT = {"model", "policy", "start", "rewards", "encoding", "target", "avoid", "values"}
MEASURES = (
    *("iterations", "gap_run", "gap_bw", "gap_q", "gap_q_upper", "breakpoints"),
    *("optimal", "within_epsilon", "max_loss", "value"),
)


def settings(case: Case) -> Cells:
    """The cells that the specification gives."""
    model = case.model.reading if case.model else Reading()
    last = case.inputs[-1].reading if case.inputs else Reading()
    cells = {
        "task": case.task,
        "family": case.family,
        "model": case.model and case.model.path,
        "format": model.format,
        "rewards": " + ".join(model.rewards) or None,
        "probabilities": None if model.probabilities == "repair" else model.probabilities,
        "encoding": last.encoding,
        "minimize": "1" if case.minimize else None,
        **dict(case.parameters),
        "criterion": case.criterion,
        "gamma": None if case.gamma is None else exactly(case.gamma),
        "target": " or ".join(case.target) or None,
        "avoid": " or ".join(case.avoid) or None,
        "rule": None if case.rule == "two-phase" else case.rule,
        "start": case.start and case.start.path,
        "policy": case.policy and case.policy.path,
        "numbered_from": last.numbered_from,
        "solver": case.solver,
        "max_iterations": case.max_iterations,
        "epsilon": None if case.epsilon is None else exactly(case.epsilon),
        "values": case.values and case.values.path,
        "tolerance": None if case.tolerance is None else exactly(case.tolerance),
        "digits": case.digits,
        "compact": "1" if case.compact else None,
        "budget": case.budget,
    }
    return {key: str(value) for key, value in cells.items() if value is not None}


def _defaults(case: Case, keys: list[str]) -> Cells:
    """Settings that call for no column themselves, but are shown where another case has one."""
    cells = {}
    if case.model is not None:
        cells["probabilities"] = "repair"
    if case.task == "run" and case.criterion == "average":
        cells["rule"] = "two-phase"
    if case.task == "threshold":
        cells["budget"] = str(DEFAULT_BUDGET)
    return {key: cell for key, cell in cells.items() if key in keys}


def outcomes(result: Result, mdp: Mdp) -> Cells:
    """Only what the claim settles: nothing that depends on the engine or on the solver's whims."""
    cells = {"n": str(len(mdp.states)), "pairs": str(len(mdp.rewards))}
    cells["bit_size"] = str(result.bits)
    if isinstance(result, Solution):
        return cells | _of_solution(result, mdp)
    if isinstance(result, Audit):
        cells["optimal"] = {True: "1", False: "0", None: ""}[result.optimal]
        cells["within_epsilon"] = "1" if result.passed else "0"
        if result.tolerance is not None:
            cells |= _of_values(result)
        # A Blackwell certificate's losses are at a discount of the solver's choosing.
        if result.max_loss is not None and result.criterion != "blackwell" and not mdp.symbolic:
            cells["max_loss"] = figure(result.max_loss)
        elif result.loss_bounds is not None and not mdp.symbolic:
            cells["max_loss"] = _shared_figure(result.loss_bounds)
    elif isinstance(result, Thresholds):
        cells["gap_bw"], cells["gap_q_lower"] = gap(result.gamma_bw), gap(result.gamma_q_lower)
        cells["gap_q"] = "" if result.gamma_q is None else cells["gap_q_lower"]
        if result.gamma_q_upper is not None:
            cells["gap_q_upper"] = figure(1 - result.gamma_q_upper)
    else:
        cells["breakpoints"] = str(len(result.breakpoints))
    return cells


def _of_values(result: Audit) -> Cells:
    """Where values are audited too, `passed` no longer speaks of the policy alone."""
    least, most = result.loss_bounds or (result.max_loss or Fraction(0),) * 2
    is_beyond = least > result.epsilon or (result.optimal is False and not result.epsilon)
    return {
        "within_epsilon": "1" if most <= result.epsilon and not is_beyond else "0" * is_beyond,
        "values_right": {True: "1", False: "0", None: ""}[result.values_right],
        "max_error": _shared_figure(result.error_bounds or (result.max_error or Fraction(0),) * 2),
    }


def _shared_figure(interval: Interval) -> str:
    """Empty unless the whole interval is cut off to the same digits."""
    low, high = map(figure, interval)
    return low if low == high else ""


def _of_solution(result: Solution, mdp: Mdp) -> Cells:
    cells = {}
    values = result.values or result.gains or {}
    first = mdp.states[min(mdp.initial) if result.target and mdp.initial else 0]
    if result.criterion != "blackwell" and not mdp.symbolic and first in values:
        cells["value"] = figure(values[first])
    elif not mdp.symbolic and first in (bounds := result.value_bounds or {}):
        cells["value"] = _shared_figure(bounds[first])
    if result.iterations is not None:
        cells["iterations"] = str(result.iterations)
        cells |= {BOUNDS[b.name]: figure(b.limit) for b in result.bounds if b.name in BOUNDS}
    for column, root in (("gap_run", result.gamma_run), ("gap_bw", result.gamma_bw)):
        if root is not None:
            cells[column] = gap(root)
    return cells


def tabulate(specification: Specification, found: Sequence[Findings]) -> ArchiveCheck:
    given = list(map(settings, specification.cases))
    keys = [key for key in READERS if key != "task" and any(key in cells for cells in given)]
    given = [
        _defaults(case, keys) | own for case, own in zip(specification.cases, given, strict=True)
    ]
    tasks = {case.task for case in specification.cases}
    results = [column for column, owners in OUTCOMES.items() if tasks.intersection(owners)]
    if "values" in keys:
        results += ["values_right", "max_error"]
    columns = ("case", "task", "status", *keys, *results)
    blank = dict.fromkeys(columns, "")
    rows = tuple(
        Frozen(blank | {"case": str(number)} | one | dict(other.cells))
        for number, (one, other) in enumerate(zip(given, found, strict=True), 1)
    )
    varying = tuple(k for k in keys if k != "seed" and len({row[k] for row in rows}) > 1)
    measures = tuple(m for m in MEASURES if any(row.get(m) for row in rows))
    return ArchiveCheck(
        verdict="verified",
        title=specification.title,
        columns=columns,
        rows=rows,
        parameters=varying,
        measures=measures,
        qualifications=gathered(case.qualifications.items() for case in found),
        notices=gathered([("notice", text) for text in case.notices] for case in found),
    )


def _for_spreadsheets(row: Mapping[str, str]) -> Cells:
    """An apostrophe keeps a file's name from being a formula, and a fraction from being a date."""
    cells = dict(row)
    for key in cells.keys() & FREE_TEXT:
        # Where the comma is the decimal mark, a spreadsheet starts a new cell at a semicolon.
        cells[key] = re.sub(r"""(^|;)(?=[-=+@'" ])""", r"\1'", cells[key])
    for key in cells.keys() & {"gamma", "epsilon", "tolerance"}:
        cells[key] = "'" * ("/" in cells[key]) + cells[key]
    return cells


def csv_bytes(table: ArchiveCheck) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, table.columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(map(_for_spreadsheets, table.rows))
    return text.getvalue().encode()
