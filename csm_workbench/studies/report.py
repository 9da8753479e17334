"""A study's plots and page."""

import math
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from csm_workbench.pages import embedded, write_page
from csm_workbench.plots import as_label, save_picture, series_style
from csm_workbench.studies.results import Study
from theory.support.exact import readable

__all__ = ["draw_study"]

_INSTANT = 0.001  # seconds; shorter times are noise


def draw_study(study: Study) -> Figure:
    """A cactus plot, and Dolan–Moré performance profiles of time and of revenue.

    >>> from csm_workbench import bench
    >>> draw_study(bench("examples", "study", ["greedy"])).savefig("study.png")
    """
    figure = Figure(figsize=(13, 4.2), layout="constrained")
    cactus, speed, quality = figure.subplots(1, 3)
    solved = [(run, max(_INSTANT, run.seconds)) for run in study.runs if run.is_solved]
    fastest: dict[str, float] = {}
    for run, seconds in solved:
        fastest[run.instance] = min(seconds, fastest.get(run.instance, math.inf))
    count = len({run.instance for run in study.runs})
    slowest = 2 * max((seconds / fastest[run.instance] for run, seconds in solved), default=1)
    widest = (
        1.1 * max((100 * s for name in study.solvers for s in study.shortfalls(name)), default=0)
        or 1
    )
    for number, solver in enumerate(study.solvers):
        style = series_style(number)
        times = sorted(seconds for run, seconds in solved if run.solver == solver)
        cactus.plot(range(1, len(times) + 1), times, marker="o", markersize=4, **style)
        ratios = [
            seconds / fastest[run.instance] for run, seconds in solved if run.solver == solver
        ]
        losses = [100 * share for share in study.shortfalls(solver)]
        for axes, values, start, end in ((speed, ratios, 1, slowest), (quality, losses, 0, widest)):
            shares = [reached / count for reached in [*range(len(values) + 1), len(values)]]
            axes.step(
                [start, *sorted(values), end], shares, where="post", label=as_label(solver), **style
            )
    cactus.set(
        title="Cactus plot",
        xlabel="instances solved",
        ylabel="seconds",
        yscale="log" if solved else "linear",
    )
    cactus.xaxis.set_major_locator(MaxNLocator(integer=True))
    speed.set(title="Profile of time", xlabel="times the fastest solver", xscale="log")
    quality.set(title="Profile of revenue", xlabel="% below the best assortment found")
    for axes in (speed, quality):
        axes.set(ylabel="share of instances", ylim=(-0.03, 1.03))
    figure.legend(*quality.get_legend_handles_labels(), loc="outside right upper")
    return figure


def write_study_report(study: Study, folder: Path) -> None:
    figure = draw_study(study)
    save_picture(figure, folder / "profiles.png")
    write_page(
        folder / "report.html",
        "study.jinja",
        study=study,
        figure=embedded(figure),
        readable=readable,
    )
