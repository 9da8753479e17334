"""Plots of comparisons and of stability."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from csm_workbench.plots import BLUE, ORANGE, as_label, series_style
from empirics import Comparison, Comparisons, Stability

__all__ = ["draw_comparison", "draw_stability"]


def _draw_traces(axes: Any, comparison: Comparison, title: str) -> None:
    finals = [fit.log_likelihood for fit in comparison.fits.values()]
    for number, (name, fit) in enumerate(comparison.fits.items()):
        seconds, values = np.array(fit.trace).T
        axes.step(
            np.maximum(seconds, 1e-3),
            np.maximum.accumulate(values),
            where="post",
            label=name,
            **series_style(number),
        )
        axes.plot(max(seconds[-1], 1e-3), values.max(), "o", color=f"C{number}", markersize=4)
    margin = 0.25 * np.ptp(finals) + 1e-4
    axes.set(
        xscale="log", ylim=(min(finals) - margin, max(finals) + margin / 2), title=as_label(title)
    )
    axes.set(xlabel="seconds", ylabel="training log-likelihood per choice")
    axes.legend(fontsize=8, ncols=2, loc="lower right")


def _draw_differences(axes: Any, comparison: Comparison) -> None:
    base = comparison.models[comparison.reference].kl
    for row, result in enumerate(comparison.models.values()):
        axes.plot(result.kl_versus, [row, row], color=BLUE)
        axes.plot(result.kl - base, row, "o", color=BLUE)
    axes.axvline(0, color="grey", linewidth=0.8)
    axes.set_yticks(range(len(comparison.models)), list(comparison.models))
    axes.invert_yaxis()
    axes.set(
        title="Out of sample, with 95% intervals",
        xlabel=f"KL less that of {comparison.reference} (lower is better)",
    )


def _draw_advantage(axes: Any, parts: dict[str, Comparison]) -> None:
    indexes = [part.asymmetry_index or 0.0 for part in parts.values()]
    leads = [part.models["csm"].mape - part.models["mixed-logit"].mape for part in parts.values()]
    axes.scatter(indexes, leads, color=BLUE)
    for name, index, lead in zip(parts, indexes, leads):
        axes.annotate(
            as_label(name), (index, lead), xytext=(4, 4), textcoords="offset points", fontsize=8
        )
    if len(parts) > 2 and np.ptp(indexes) > 1e-6:
        ends = [min(indexes), max(indexes)]
        axes.plot(ends, np.polyval(np.polyfit(indexes, leads, 1), ends), "--", color=ORANGE)
    axes.axhline(0, color="grey", linewidth=0.8)
    axes.margins(0.15)
    axes.set(
        title="The mixed logit's advantage",
        xlabel="asymmetry index",
        ylabel="MAPE of csm less that of mixed-logit",
    )


def draw_comparison(result: Comparison | Comparisons) -> Figure:
    """Likelihood against time. Beside it, the differences in KL; or for several data sets, the
    mixed logit's advantage against the asymmetry index.

    >>> from csm_workbench import read_sales
    >>> from empirics import compare
    >>> draw_comparison(compare(read_sales("examples/till.csv"), ["logit"])).savefig("models.png")
    """
    parts = dict(result.parts) if isinstance(result, Comparisons) else {"": result}
    name, first = next(iter(parts.items()))
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    _draw_traces(left, first, f"Likelihood against time: {name}".removesuffix(": "))
    if len(parts) > 1 and {"csm", "mixed-logit"} <= set(first.models):
        _draw_advantage(right, parts)
    else:
        _draw_differences(right, first)
    return figure


def draw_stability(result: Stability) -> Figure:
    """What the best assortment of each sampled fit earns, with the mean of each family.

    >>> from csm_workbench import read_sales
    >>> from empirics import stability
    >>> result = stability(read_sales("examples/till.csv"), truth="forest", samples=1)
    >>> draw_stability(result).savefig("stability.png")
    """
    figure = Figure(figsize=(7, 2.8), layout="constrained")
    axes = figure.subplots()
    for row, (spread, colour) in enumerate(zip(result.models.values(), (BLUE, ORANGE))):
        if spread.revenues:
            heights = row + np.linspace(-0.25, 0.25, len(spread.revenues))
            axes.scatter(spread.revenues, heights, color=colour, alpha=0.6, s=22)
            axes.vlines(
                np.mean(spread.revenues), row - 0.35, row + 0.35, color="black", linewidth=1
            )
    axes.set_yticks(range(len(result.models)), list(result.models))
    axes.set(ylim=(len(result.models) - 0.5, -0.5), title="Assortments from equally good fits")
    axes.set_xlabel(f"revenue under the fitted {result.truth} model (line: mean)")
    return figure
