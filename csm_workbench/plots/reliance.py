"""The graph of which verdicts rest on which statements."""

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from csm_workbench.plots import BLUE
from csm_workbench.plots.layers import Box, draw_layers
from proofs_check import CheckResult, CheckResults
from proofs_check.reliance import used_by
from theory import Status

_COLOURS = {
    "proved by Coq": "#8fd0a4",
    "proved, with written steps": "#dff2e4",
    "checked up to a size": "#d8e6f6",
    "refuted or unknown": "#fbe3cb",
    "not on this page": "white",
}
_WIDTH, _LEGEND = 8, 0.45  # inches


def _how(result: CheckResult | None) -> str:
    by_coq, written, bounded, other, absent = _COLOURS
    if result is None:
        return absent
    proved = by_coq if result.coq else written
    return {Status.PROVED: proved, Status.HOLDS: bounded}.get(result.status, other)


def draw_reliance(verdicts: CheckResults) -> Figure | None:
    """An arrow leads from a statement to one whose proof uses it. Unconnected ones are left out."""
    results = {result.id: result for result in verdicts.results}
    arrows = {(used, id): "-" for id, result in results.items() for used in used_by(result)}
    if not arrows:
        return None
    how = {id: _how(results.get(id)) for arrow in arrows for id in arrow}
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    # A long id is broken at its last hyphen, or the page would shrink the drawing to fit.
    labels = {id: id if len(id) < 15 else "-\n".join(id.rsplit("-", 1)) for id in how}
    boxes = {id: Box(labels[id], _COLOURS[how[id]]) for id in how}
    width, height = draw_layers(axes, boxes, arrows)
    figure.set_size_inches(max(_WIDTH, width), height + _LEGEND)
    below = _LEGEND / (height + _LEGEND)
    axes.set_position((0, below, 1, 1 - below))
    keys = [Patch(fc=_COLOURS[text], ec=BLUE, label=text) for text in dict.fromkeys(how.values())]
    figure.legend(handles=keys, loc="lower center", ncols=len(keys), fontsize=8)
    return figure
