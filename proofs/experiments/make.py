"""Run the experiments, check their archives, and draw the plots of docs/findings.md.

    python proofs/experiments/make.py [--plots-only] [NAME ...]

It needs the extras 'archive', 'solvers' and 'report'.
"""

import argparse
import os
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from statistics import mean
from typing import Any

import counting
from matplotlib.figure import Figure

from certify.archive import check_archive

HERE = Path(__file__).parent
IMAGES = HERE.parent.parent / "docs" / "images"
Row = Mapping[str, str]


def where(rows: Iterable[Row], **cells: str) -> list[Row]:
    return [row for row in rows if all(row.get(key) == value for key, value in cells.items())]


def curve(
    rows: Iterable[Row], x: Callable[[Row], float], y: Callable[[Row], float], merge: Any = mean
) -> tuple[list[float], list[float]]:
    points = defaultdict(list)
    for row in rows:
        points[x(row)].append(y(row))
    return sorted(points), [merge(points[at]) for at in sorted(points)]


def cell(column: str) -> Callable[[Row], float]:
    return lambda row: float(row[column])


def digits(column: str, sign: int = 1) -> Callable[[Row], float]:
    return lambda row: sign * float(Decimal(row[column]).log10())


def draw_iterations(figure: Figure, rows: Sequence[Row]) -> None:
    seen, bounded = figure.subplots(1, 2)
    n, iterations = cell("n"), cell("iterations")
    for colour, bits in enumerate(("1", "4", "16")):
        own = where(rows, family="random", bits=bits)
        average, blackwell = where(own, criterion="average"), where(own, criterion="blackwell")
        seen.plot(*curve(average, n, iterations), f"C{colour}o-", label=f"random, b = {bits}")
        seen.plot(*curve(blackwell, n, iterations), f"C{colour}x:")
        for style, part, column, name in (
            ("x:", blackwell, "bound_paper", "the paper, any discount"),
            ("o-", average, "bound_average", "average reward"),
        ):
            if bits != "4":
                points = curve(part, n, digits(column), max)
                bounded.plot(*points, f"C{colour}{style}", label=f"{name}, b = {bits}")
    for family, style in (("ladder", "C3s-"), ("ring", "C4^-")):
        seen.plot(*curve(where(rows, family=family), n, iterations), style, label=family)
    seen.set(title="Seen (dotted: Blackwell; solid: average reward)", ylabel="mean iterations")
    seen.set_yscale("log", base=2)
    seen.yaxis.set_major_formatter("{x:g}")
    random = where(rows, family="random")
    bounded.plot(*curve(random, n, digits("bound_policies")), "k--", label="all 2ⁿ policies")
    most = curve(random, n, digits("iterations"), max)
    bounded.plot(*most, "k.-", label="most iterations seen")
    bounded.set(title="Bounds, on the random models", ylabel="log₁₀ of the iterations")
    for axes in (seen, bounded):
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set_xlabel("states n")
        axes.legend(fontsize=8)


def draw_thresholds(figure: Figure, rows: Sequence[Row]) -> None:
    typical, hard = figure.subplots(1, 2)
    n, found, bound = cell("n"), digits("gap_q", -1), digits("gap_q_upper", -1)
    for colour, bits in enumerate(("1", "4", "8")):
        own = where(rows, family="random", bits=bits)
        typical.plot(*curve(own, n, bound, max), f"C{colour}--", label=f"bound, b = {bits}")
        places = [n(row) + 0.15 * (colour - 1) for row in own]
        typical.plot(places, list(map(found, own)), f"C{colour}o", label=f"γ_Q, b = {bits}")
    typical.set(title="Random models", xticks=sorted(set(map(n, own))))
    own = where(rows, family="near-one")
    hard.loglog(*curve(own, n, bound), "C3s--", label="bound")
    hard.loglog(*curve(own, n, found), "C3o-", label="γ_Q")
    hard.set(title="The near-one family")
    hard.set_xticks(list(map(n, own)), [row["n"] for row in own])
    hard.set_yticks([1, 3, 10, 30, 100], ["1", "3", "10", "30", "100"])
    hard.minorticks_off()
    for axes in (typical, hard):
        axes.set(xlabel="states n", ylabel="nines: −log₁₀(1 − γ)")
        axes.legend(fontsize=8, ncols=3 if axes is typical else 1)
    typical.set_ylim(-0.5, 15)


def draw_solvers(figure: Figure, rows: Sequence[Row]) -> None:
    figure.set_size_inches(10, 5)
    panels = figure.subplots(2, 4, sharex=True, sharey=True)
    settings = sorted({(row["solver"], row["max_iterations"]) for row in rows})

    def halvings(row: Row) -> float:
        return Fraction(row["gamma"]).denominator.bit_length() - 1

    for axes, (solver, cap) in zip(panels.flat, settings, strict=True):
        own = where(rows, family="random", solver=solver, max_iterations=cap, status="verified")
        for colour, (successors, name) in enumerate((("1", "deterministic"), ("3", "stochastic"))):
            part = where(own, successors=successors)
            for column, style, what in (
                ("optimal", {"marker": "o", "mfc": "none", "ms": 9, "ls": ":"}, "not optimal"),
                ("within_epsilon", {"marker": "."}, "beyond its tolerance"),
            ):
                x, right = curve(part, halvings, cell(column))
                wrong = [100 * (1 - share) for share in right]
                axes.plot(x, wrong, color=f"C{colour}", label=f"{name}: {what}", **style)
        axes.set_title(f"{solver}{', cap lifted' * bool(cap)}\nε = {own[0]['epsilon']}", fontsize=9)
        axes.set_xticks(sorted(set(map(halvings, rows))))
    figure.supxlabel("k, for the discount 1 − 2⁻ᵏ", fontsize=10)
    figure.supylabel("% of policies", fontsize=10)
    legend = axes.get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=4, fontsize=8)


def draw_long_runs(figure: Figure, rows: Sequence[Row]) -> None:
    figure.set_size_inches(12, 4.2)
    seen, bounded, average = figure.subplots(1, 3)
    n, iterations = cell("n"), cell("iterations")
    near_one = where(rows, criterion="blackwell")
    families = {
        "counter": "C3o",
        "counter-product": "C1s",
        "counter-lattice": "C4D",
        "random": "C0x",
    }
    for family, style in families.items():
        own = where(near_one, family=family)
        seen.loglog(*curve(own, n, iterations, max), f"{style}-", label=family)
        if family != "random":
            bounded.loglog(*curve(own, n, digits("iterations")), f"{style}-")
            bounded.loglog(*curve(own, n, digits("bound_paper")), f"{style}--", mfc="none")
    bounded.loglog(
        *curve(where(near_one, family="counter"), n, digits("bound_policies")),
        "k:",
        label="all the counter's policies",
    )
    bounded.plot([], [], "ko--", mfc="none", label="the paper, our constants")
    seen.set(title="Discounts near 1", ylabel="certified iterations")
    bounded.set(title="The same runs, and upper bounds", ylabel="log₁₀ of the iterations")
    for axes in (seen, bounded):
        axes.set_xticks([400, 1000, 3000, 8000, 20000])
    for rule, style in (("two-phase", "C5^:"), ("lexicographic", "C2o-")):
        own = where(rows, family="quadratic", rule=rule)
        average.loglog(*curve(own, n, iterations), style, label=f"quadratic, {rule}", ms=4)
    own = where(rows, family="random", criterion="average")
    average.loglog(*curve(own, n, iterations, max), "C0x-", label="random, lexicographic")
    average.set(title="Average reward", ylabel="certified iterations", xticks=[6, 12, 20, 40, 80])
    for axes in (seen, bounded, average):
        axes.minorticks_off()
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set_xlabel("states n")
        axes.legend(fontsize=8, loc="center right" if axes is bounded else "best")


PLOTS = {
    "iterations": draw_iterations,
    "thresholds": draw_thresholds,
    "solvers": draw_solvers,
    "long-runs": draw_long_runs,
}
FURTHER_ARCHIVES = {"long-runs": ["longer/longer-runs", "longer/lattice"]}


def rows_of(name: str, plots_only: bool) -> Sequence[Row]:
    archive = HERE / f"{name}.zip"
    if not plots_only:
        command = ["certify", "experiment", str(HERE / f"{name}.toml"), "-o", str(archive)]
        subprocess.run([sys.executable, "-m", *command], check=True)
    checked = check_archive(archive)
    if checked.verdict != "verified":
        sys.exit(f"{archive} is {checked.verdict}: {checked.message}")
    counting.report(archive, checked.rows)
    return checked.rows


def draw(name: str, rows: Sequence[Row]) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    PLOTS[name](figure, rows)
    figure.savefig(IMAGES / f"{name}.png", dpi=100, metadata={"Software": None})


def main() -> None:
    parser = argparse.ArgumentParser(description="Make the experiments' archives and plots.")
    parser.add_argument("--plots-only", action="store_true", help="keep the archives as they are")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(PLOTS)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - PLOTS.keys():
        parser.error(f"there is no experiment {min(unknown)}")
    os.environ.setdefault("CERTIFY_MAX_PAIR_DIGITS", "2000000000")  # for longer/lattice
    for name in arguments.names or PLOTS:
        archives = [name, *FURTHER_ARCHIVES.get(name, [])]
        draw(name, [row for own in archives for row in rows_of(own, arguments.plots_only)])


if __name__ == "__main__":
    main()
