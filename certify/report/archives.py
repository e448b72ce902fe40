"""The page of a checked archive: its results as plots and as a table."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from certify.notation import decimal, near_one, shortened
from certify.report.charts import Chart, charts
from certify.report.figures import BLUE, GREEN, INK, ORANGE, image, new_figure
from certify.report.rendering import render, summarised
from certify.report.scale import drawable, log10, place
from certify.results.archives import ArchiveCheck

MOST_ROWS, MOST_PLOTS = 300, 12
MOST_DOTS, MOST_MARKS = 300, 30  # of one series: its cases, and the marks on its line
MARKERS = "os^Dv<>P"
COLOURS = (BLUE, ORANGE, GREEN, INK, "#8a3f9e", "#0f7f8a", "#a31d1d", "#7a6a00")


def _across(axes: Axes, name: str, values: Sequence[Fraction]) -> dict[Fraction, float]:
    """Lay the ascending values of a parameter along the x axis, and return their places."""
    if name == "gamma" and values[-1] < 1:
        places, name = list(map(place, values)), "gamma, stretched towards 1"
    elif 0 < 20 * values[0] <= values[-1]:
        places, name = list(map(log10, values)), f"{name}, log scale"
    else:
        places = [float((x - values[0]) / (values[-1] - values[0] or 1)) for x in values]
    ticks: dict[float, str] = {}
    width, free = places[-1] - places[0], -float("inf")
    for x, value in zip(places, values, strict=True):
        text = near_one(value)
        if x - (half := width * (0.01 * len(text) + 0.012)) >= free:
            ticks[x], free = text, x + half
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlabel(name)
    return dict(zip(values, places, strict=True))


def _upwards(axes: Axes, chart: Chart, outcomes: Sequence[Fraction]) -> dict[Fraction, float]:
    """Set up the y axis, and return the outcomes' heights."""
    if chart.style == "share":
        heights, name = list(map(float, outcomes)), f"cases with {chart.measure} = 1"
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.set_ylim(-0.05, 1.05)
    elif chart.style == "linear":
        heights, note = drawable(outcomes)
        name = chart.measure + note
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=all(h % 1 == 0 for h in heights)))
    else:
        heights, name = list(map(log10, outcomes)), chart.measure
        low, high = floor(min(heights)), max(ceil(max(heights)), floor(min(heights)) + 1)
        ends = low - (high - low) / 25, high + (high - low) / 25
        axes.set_ylim(*(reversed(ends) if chart.style == "gap" else ends))
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"1e{y:.0f}" if y else "1"))
    axes.set_ylabel(name)
    return dict(zip(outcomes, heights, strict=True))


def _plot(chart: Chart) -> str:
    every = chart.series.values()
    with new_figure(3.1 + 0.2 * (len(every) // 2)) as figure:
        axes, lines = figure.subplots(), []
        across = _across(axes, chart.axis, sorted({x for series in every for x in series}))
        up = _upwards(axes, chart, [y for series in every for ys in series.values() for y in ys])
        for series, marker, colour in zip(every, MARKERS, COLOURS, strict=False):
            xs = sorted(series)
            if chart.style == "share":
                heights = [float(sum(series[x]) / len(series[x])) for x in xs]
            else:
                heights = [up[(min if chart.style == "gap" else max)(series[x])] for x in xs]
                dots = sorted({(across[x], up[y]) for x in xs for y in series[x]})
                dots = dots[:: ceil(len(dots) / MOST_DOTS)]
                axes.plot(*zip(*dots, strict=True), marker, c=colour, ms=3, alpha=0.3)
            (line,) = axes.plot([across[x] for x in xs], heights, c=colour, lw=1.2, mfc="none")
            line.set(marker=marker, markevery=ceil(len(xs) / MOST_MARKS))
            lines.append(line)
        if any(chart.series):
            # Given outright: a label set on a line is dropped if it begins with an underscore.
            names = [
                shortened(", ".join(filter(None, name)), 30) or "other" for name in chart.series
            ]
            columns = 3 if max(map(len, names)) <= 16 else 2
            figure.legend(lines, names, loc="outside upper center", ncols=columns)
        return image(figure)


def _rounded(text: str) -> str:
    return text if len(text) <= 10 else decimal(Fraction(text), 6)


def archive_page(checked: ArchiveCheck, name: str) -> str:
    if checked.verdict != "verified":
        return render("refusal", name=name, checked=checked, noun="archive")
    rows, columns = checked.rows, checked.columns
    outcomes = columns[columns.index("n") :] if "n" in columns else ()
    same = {c for c in columns if len(rows) > 1 and len({row[c] for row in rows}) == 1}
    if len(rows) > MOST_ROWS:  # the cases without a proof must not be the ones left out
        rows = tuple(sorted(rows, key=lambda row: row["status"] == "verified")[:MOST_ROWS])
    cells = [{c: _rounded(row[c]) if c in outcomes else row[c] for c in columns} for row in rows]
    every = charts(checked)
    return render(
        "archive",
        name=name,
        checked=checked,
        plots=[(chart, _plot(chart)) for chart in every[:MOST_PLOTS]],
        more_plots=len(every) - MOST_PLOTS,
        shared={c: cells[0][c] for c in columns if c in same and cells[0][c]},
        columns=[c for c in columns if c not in same],
        outcomes=outcomes,
        rows=cells,
        **summarised(checked),
    )
