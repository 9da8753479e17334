"""The graph of which statements rest on which."""

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from csm_workbench.plots import BLUE
from csm_workbench.plots.layers import Box, draw_layers
from proofs_check import CheckResult, CheckResults
from proofs_check.reliance import USES
from theory import Status

_COLOURS = {
    "proved by Coq": "#8fd0a4",
    "proved, with written steps": "#dff2e4",
    "checked up to a size": "#d8e6f6",
    "refuted or unknown": "#fbe3cb",
}
_WIDTH = 9  # inches


def _how(result: CheckResult) -> str:
    by_coq, written, bounded, other = _COLOURS
    proved = by_coq if result.coq else written
    return {Status.PROVED: proved, Status.HOLDS: bounded}.get(result.status, other)


def draw_reliance(verdicts: CheckResults) -> Figure | None:
    """An arrow leads from a statement to one whose proof uses it. Unconnected ones are left out."""
    how = {result.id: _how(result) for result in verdicts.results}
    graph = nx.DiGraph((used, id) for id in how for used in USES.get(id, ()) if used in how)
    if not graph:
        return None
    parts = sorted(nx.weakly_connected_components(graph), key=len, reverse=True)
    groups = [group for group in (parts[0], set().union(*parts[1:])) if group]
    figure = Figure()
    panels = [figure.add_axes((0, 0, 1, 1)) for _ in groups]
    sizes = [
        draw_layers(
            axes,
            {id: Box(id, _COLOURS[how[id]]) for id in how if id in group},
            {edge: "-" for edge in graph.edges if edge[0] in group},
        )
        for axes, group in zip(panels, groups)
    ]
    width, height = max(_WIDTH, *(w for w, _ in sizes)), 0.5 + sum(h + 0.2 for _, h in sizes)
    figure.set_size_inches(width, height)
    top = height
    for axes, (_, own) in zip(panels, sizes):
        axes.set_position((0, (top - own) / height, 1, own / height))
        top -= own + 0.2
    keys = [Patch(fc=colour, ec=BLUE, label=text) for text, colour in _COLOURS.items()]
    figure.legend(handles=keys, loc="lower center", ncols=len(keys), fontsize=8)
    return figure
