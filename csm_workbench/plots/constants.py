"""The best constant against the number of products."""

import math
import textwrap

from matplotlib.figure import Figure

from csm_workbench.plots import BLUE, ORANGE, as_label
from theory.claims.source import one_line
from theory.explore import Sharpening
from theory.explore.sharpening.guessing import value_of
from theory.support.display import printable

__all__ = ["draw_constants"]


def draw_constants(result: Sharpening) -> Figure:
    """A dot for each exact value, a triangle for each bound, and a line for the formula.

    >>> from theory.explore import sharpen
    >>> found = sharpen("sum(P(j, {j}) for j in N) <= c", "csm", least="c", max_n=2)
    >>> draw_constants(found).savefig("constants.png")
    """
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes, sizes = figure.subplots(), [size.n for size in result.sizes]
    exact = [size for size in result.sizes if size.kind == "exact"]
    unsettled = [size for size in result.sizes if size.kind == "bounds"]
    series = [
        ("exact, attained", "o", BLUE, BLUE, [(s.n, s.upper) for s in exact if s.attained]),
        ("exact, a limit", "o", BLUE, "white", [(s.n, s.upper) for s in exact if not s.attained]),
        ("upper bound", "v", ORANGE, ORANGE, [(s.n, s.upper) for s in unsettled]),
        ("lower bound", "^", ORANGE, ORANGE, [(s.n, s.lower) for s in unsettled]),
    ]
    for label, marker, edge, face, points in series:
        if known := [(n, float(value)) for n, value in points if value is not None]:
            axes.plot(*zip(*known), marker, color=edge, mfc=face, label=label, zorder=3)
    for size in result.sizes:
        if size.lower is not None and size.upper is not None:
            axes.plot([size.n] * 2, [float(size.lower), float(size.upper)], color=ORANGE)
        elif size.lower is None and size.upper is None:
            place = axes.get_xaxis_transform()
            axes.text(size.n, 0.03, size.summary, transform=place, rotation=90, ha="center")
    if result.formula and result.verdict is not None:
        values = (value_of(result.formula, n) for n in sizes)
        heights = [math.nan if value is None else float(value) for value in values]
        label = textwrap.fill(f"{result.formula}, as a bound: {result.verdict.summary}", 45)
        axes.plot(sizes, heights, "--", color="grey", label=label)
    claim = textwrap.fill(printable(one_line(result.claim)), 90, max_lines=3, placeholder=" …")
    axes.set_title(as_label(claim), fontsize=9)
    axes.set(xticks=sizes, xlim=(0.5, len(sizes) + 0.5), xlabel="products, n")
    axes.set_ylabel(as_label(f"{result.goal} {result.constant}"))
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8)
    return figure
