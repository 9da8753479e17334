"""Boxes in rows, with arrows that run only between the rows and through gaps kept for them."""

import itertools
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import networkx as nx
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from csm_workbench.plots import BLUE, as_label

_FONT, _LETTER, _LINE, _PAD = 8, 0.068, 0.15, 0.16  # points, and then inches
_BETWEEN_BOXES, _BETWEEN_ROWS = 0.16, 0.55
_SWEEPS = 12

Arrow = tuple[Hashable, Hashable]


class Box(NamedTuple):
    text: str
    colour: str


def _rows(
    boxes: Mapping[Any, Box], arrows: Mapping[Any, str]
) -> tuple[list[list[Any]], dict[Any, Any]]:
    """The rows from the top, and each arrow's stops. A long arrow gets a gap in each row it passes."""
    order = nx.empty_graph(boxes, nx.DiGraph)
    for source, target in arrows:
        if not nx.has_path(order, target, source):  # an arrow that closes a cycle points upwards
            order.add_edge(source, target)
    rows = [list(layer) for layer in nx.topological_generations(order)]
    depth = {node: number for number, row in enumerate(rows) for node in row}
    routes = {}
    for arrow in arrows:
        top, bottom = sorted(arrow, key=depth.__getitem__)
        gaps = [(arrow, number) for number in range(depth[top] + 1, depth[bottom])]
        for gap in gaps:
            rows[gap[1]].append(gap)
        routes[arrow] = [top, *gaps, bottom]
    return rows, routes


def _places(rows: list[list[Any]], links: Any, widths: Mapping[Any, float]) -> dict[Any, float]:
    """Sweep up and down, putting each box near the mean of its neighbours, to undo crossings."""
    places: dict[Any, float] = {}
    for row in [*rows, *[*rows[::-1], *rows] * _SWEEPS]:
        near = {node: [places[n] for n in links[node] if n in places] for node in row}
        wanted = {n: sum(near[n]) / len(near[n]) if near[n] else places.get(n, 0) for n in row}
        row.sort(key=wanted.__getitem__)
        edge = -float("inf")
        for node in row:
            places[node] = max(wanted[node], edge + widths[node] / 2)
            edge = places[node] + widths[node] / 2 + _BETWEEN_BOXES
        drift = sum(places[node] - wanted[node] for node in row) / len(row)
        places.update({node: places[node] - drift for node in row})
    edge = 0.0
    for part in nx.connected_components(links):  # nothing else holds these together
        shift = edge - min(places[node] - widths[node] / 2 for node in part)
        places.update({node: places[node] + shift for node in part})
        edge = max(places[node] + widths[node] / 2 for node in part) + _BETWEEN_BOXES
    return places


def draw_layers(
    axes: Any, boxes: Mapping[Any, Box], arrows: Mapping[Any, str]
) -> tuple[float, float]:
    """Draw the boxes, and each arrow in its line style. Returns the inches that the axes need."""
    rows, routes = _rows(boxes, arrows)
    lines = {
        node: boxes[node].text.split("\n") if node in boxes else [] for row in rows for node in row
    }
    widths = {
        node: _LETTER * max(map(len, text)) + _PAD if text else 0 for node, text in lines.items()
    }
    links = nx.empty_graph(lines)
    links.add_edges_from(pair for route in routes.values() for pair in itertools.pairwise(route))
    places, spans, top = _places(rows, links, widths), {}, 0.0
    for row in rows:
        height = _LINE * max(len(lines[node]) for node in row) + _PAD / 2
        spans.update(dict.fromkeys(row, (top, top - height)))
        top -= height + _BETWEEN_ROWS
    for node, box in boxes.items():
        (upper, lower), left = spans[node], places[node] - widths[node] / 2
        style: dict[str, Any] = {
            "boxstyle": "round,pad=0,rounding_size=0.06",
            "fc": box.colour,
            "ec": BLUE,
        }
        axes.add_patch(FancyBboxPatch((left, lower), widths[node], upper - lower, **style))
        middle = (upper + lower) / 2
        axes.text(
            places[node], middle, as_label(box.text), ha="center", va="center", fontsize=_FONT
        )
    for arrow, route in routes.items():
        points = [(places[node], y) for node in route for y in spans[node]][1:-1]
        # Each end leans towards the other, so that arrowheads do not pile up on one point.
        for end, node in ((0, route[0]), (-1, route[-1])):
            lean = (points[1 if end == 0 else -2][0] - points[end][0]) / 4
            points[end] = (
                points[end][0] + max(-widths[node], min(widths[node], 3 * lean)) / 3,
                points[end][1],
            )
        path = Path(points if route[0] == arrow[0] else points[::-1])
        axes.add_patch(
            FancyArrowPatch(
                path=path, arrowstyle="-|>", mutation_scale=9, color=BLUE, ls=arrows[arrow]
            )
        )
    left = min(places[node] - widths[node] / 2 for node in places) - _PAD
    right = max(places[node] + widths[node] / 2 for node in places) + _PAD
    axes.set(xlim=(left, right), ylim=(top + _BETWEEN_ROWS - _PAD, _PAD), aspect="equal")
    axes.axis("off")
    return right - left, 2 * _PAD - top - _BETWEEN_ROWS
