"""The plots of a certificate's page. Users' labels stay in the tables beside them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from string import ascii_uppercase

from gmpy2 import mpq
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from certify.notation import Rational, decimal, near_one
from certify.report.curves import Curve
from certify.report.figures import BLUE, GREEN, GREY, INK, ORANGE, image, new_figure
from certify.report.scale import DiscountAxis, drawable, place
from certify.report.sweep_values import ValueCurves
from certify.results import Piece

STROKES = [(colour, dashes) for dashes in ("-", "--") for colour in (BLUE, GREEN, INK)]


def _discount_axis(axes: Axes, axis: DiscountAxis) -> None:
    ticks = axis.ticks()
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlim(-axis.end / 80, axis.end)
    axes.set_xlabel("discount γ, stretched towards 1")


def sign_polynomials(curves: Sequence[Curve], name: str, threshold: mpq, gamma: mpq | None) -> str:
    """One strip for each curve, above a shared axis."""
    axis = DiscountAxis([threshold] if gamma is None else [threshold, gamma])
    samples = axis.samples()
    with new_figure(1.15 + max(1.5, 0.75 * len(curves))) as figure:
        strips = figure.subplots(len(curves), sharex=True, squeeze=False)[:, 0]
        for letter, curve, axes in zip(ascii_uppercase, curves, strips, strict=False):
            discounts, heights = curve.points(samples)
            axes.axvspan(place(threshold), axis.end, color=GREEN, alpha=0.08, linewidth=0)
            axes.axhline(0, color=GREY, linewidth=0.8)
            axes.axvline(place(threshold), color=GREEN, linestyle="--", label=name)
            if gamma is not None:
                axes.axvline(place(gamma), color=INK, linestyle=":", label="γ of the run")
            axes.plot(list(map(place, discounts)), heights, color=BLUE)
            roots = list(map(place, curve.roots))
            axes.plot(roots, [0] * len(roots), "o", color=ORANGE, markersize=5, label="root")
            axes.set_ylim(-1.2, 1.2)
            axes.set_yticks([-0.8, 0, 0.8], ["−", "0", "+"])
            axes.tick_params(axis="y", length=0)
            axes.set_ylabel(letter, rotation=0, weight="bold", va="center", labelpad=10)
        _discount_axis(strips[-1], axis)
        figure.legend(*strips[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
        return image(figure)


def close_up(curves: Sequence[Curve]) -> tuple[str, str, mpq] | None:
    """For the first two roots that the axis cannot part: a plot, their curve, their distance."""
    for letter, curve in zip(ascii_uppercase, curves, strict=False):
        for low, high in reversed(list(pairwise(curve.roots))):
            if place(high) - place(low) < 0.02:
                return _between(curve, low, high), letter, high - low
    return None


def _between(curve: Curve, low: mpq, high: mpq) -> str:
    offsets = [mpq(k, 40) for k in range(-20, 61)]
    values = curve.values(low + offset * (high - low) for offset in offsets)
    top = max(map(abs, values))
    with new_figure(2.2) as figure:
        axes = figure.subplots()
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.plot(list(map(float, offsets)), [float(value / top) for value in values], color=BLUE)
        axes.plot([0, 1], [0, 0], "o", color=ORANGE, markersize=5)
        axes.set_xticks([0, 1], [f"r ≈ {near_one(low)}", f"r + {decimal(high - low, 3)}"])
        axes.set_yticks([0], ["0"])
        axes.set_xlabel("discount γ")
        return image(figure)


def thresholds(named: Mapping[str, Rational]) -> str:
    axis = DiscountAxis(named.values())
    with new_figure(0.9 + 0.5 * len(named)) as figure:
        axes = figure.subplots()
        for row, number in enumerate(named.values()):
            x = place(number)
            axes.plot([0, x], [row, row], color=BLUE, marker="o", markevery=[1])
            side = "right" if x > axis.end / 2 else "left"
            axes.annotate(near_one(number), (x, row), (0, 7), textcoords="offset points", ha=side)
        axes.set_yticks(range(len(named)), list(named))
        axes.set_ylim(len(named) - 0.6, -0.7)
        _discount_axis(axes, axis)
        return image(figure)


def pieces(found: Sequence[Piece]) -> str:
    """A stair for each piece. Its dot shows even where the piece is too short to be seen."""
    axis = DiscountAxis([found[-1].low.low])
    starts, rows = [place(piece.low.low) for piece in found], range(len(found))
    with new_figure(min(4.0, 1.2 + 0.3 * len(found))) as figure:
        axes = figure.subplots()
        width = 5 if len(found) <= 20 else 2
        axes.step([*starts, axis.end], [*rows, rows[-1]], where="post", color=GREY, linewidth=0.7)
        axes.hlines(rows, starts, [*starts[1:], axis.end], color=BLUE, linewidth=width)
        axes.plot(starts[1:], rows[1:], "o", color=ORANGE, markersize=width + 2)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.set_ylim(-0.6 - len(found) / 40, len(found) * 1.025 - 0.4)
        axes.set_ylabel("piece")
        _discount_axis(axes, axis)
        return image(figure)


def values(found: ValueCurves) -> str:
    """A curve for each state, with a dot where its action changes, and the pieces' numbers."""
    xs, count = list(map(place, found.discounts)), len(found.discounts)
    heights, note = drawable([height for curve in found.curves for height in curve.heights])
    with new_figure(3.8) as figure:
        axes = figure.subplots()
        for gamma in found.breakpoints.values():
            axes.axvline(place(gamma), color=GREY, linewidth=0.6)
        for k, (curve, (colour, dashes)) in enumerate(zip(found.curves, STROKES, strict=False)):
            ys = heights[k * count : (k + 1) * count]
            axes.plot(xs, ys, color=colour, linestyle=dashes, label=ascii_uppercase[k])
            dots = [xs[i] for i in curve.changes], [ys[i] for i in curve.changes]
            axes.plot(*dots, "o", color=ORANGE, markersize=5, zorder=3)
        _discount_axis(axes, found.axis)
        _number_pieces(axes, found)
        axes.set_ylabel(("(1 − γ) × " if found.per_step else "") + "optimal value" + note)
        figure.legend(loc="outside right center")
        return image(figure)


def _number_pieces(axes: Axes, found: ValueCurves) -> None:
    """Above each piece that is wide enough, and whose ends are both marked."""
    edges = {0: 0.0} | {piece: place(gamma) for piece, gamma in found.breakpoints.items()}
    edges[max(edges) + 1] = found.axis.end
    wide = {
        (low + edges[piece + 1]) / 2: str(piece)
        for piece, low in edges.items()
        if edges.get(piece + 1, low) - low > found.axis.end * (0.01 + 0.02 * len(str(piece)))
    }
    top = axes.secondary_xaxis("top")
    top.set_ticks(list(wide), list(wide.values()))
    top.tick_params(length=0)
    top.set_xlabel("piece")


def switches(counts: Sequence[int]) -> str:
    with new_figure(2.6) as figure:
        axes = figure.subplots()
        if len(counts) <= 20:
            axes.bar_label(axes.bar(range(len(counts)), counts, color=BLUE), fontsize=8)
        else:
            axes.stairs(counts, [k - 0.5 for k in range(len(counts) + 1)], color=BLUE, fill=True)
        for scale in (axes.xaxis, axes.yaxis):
            scale.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="step", ylabel="states that switch")
        return image(figure)


def distribution(numbers: Sequence[Rational], name: str) -> str:
    """How many states have each size of value, gain or loss."""
    floats, note = drawable(numbers)
    with new_figure(2.6) as figure:
        axes = figure.subplots()
        axes.hist(floats, bins=41, color=BLUE)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=5))
        axes.set(xlabel=name + note, ylabel="states")
        return image(figure)
