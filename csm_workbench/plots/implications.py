"""The diagram of implications."""

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from csm_workbench.plots import BLUE
from theory import Status
from theory.explore import ImplicationMap

__all__ = ["draw_map"]


def _layers(count: int, arrows: Iterable[tuple[int, int]]) -> dict[int, tuple[float, float]]:
    """Stronger axioms above weaker ones, each near the middle of those that imply it."""
    places: dict[int, tuple[float, float]] = {}
    graph = nx.empty_graph(count, nx.DiGraph)
    for source, target in arrows:  # proved ones come first, and form no cycle
        if not nx.has_path(graph, target, source):
            graph.add_edge(source, target)

    def pull(node: int) -> float:
        parents = [places[parent][0] for parent in graph.predecessors(node)]
        return sum(parents) / len(parents) if parents else 0.5

    for depth, layer in enumerate(nx.topological_generations(graph)):
        for position, node in enumerate(sorted(layer, key=pull)):
            places[node] = ((position + 0.5) / len(layer), -depth)
    return places


class Outline(NamedTuple):
    """Boxes of names that are proved equivalent, and arrows between boxes, each with its verdict."""

    boxes: list[tuple[str, ...]]
    arrows: dict[tuple[int, int], Status]


def outline(found: ImplicationMap) -> Outline:
    """The fewest arrows that say as much as the verdicts on single assumptions, and no more."""
    singles = {(v.assume[0], v.claim): v.status for v in found.arrows if len(v.assume) == 1}
    proved = nx.DiGraph([pair for pair, status in singles.items() if status is Status.PROVED])
    proved.add_nodes_from(found.names)
    merged = nx.condensation(proved)
    box_of = merged.graph["mapping"]
    boxes = [
        tuple(name for name in found.names if box_of[name] == box) for box in range(len(merged))
    ]
    drawn = nx.transitive_reduction(merged)
    arrows = dict.fromkeys(drawn.edges, Status.PROVED)
    bounded = {
        (box_of[a], box_of[b]) for (a, b), status in singles.items() if status is Status.HOLDS
    }
    drawn.add_edges_from(bounded := {pair for pair in bounded if not nx.has_path(merged, *pair)})
    for pair in sorted(bounded):
        drawn.remove_edge(*pair)
        if not nx.has_path(drawn, *pair):
            drawn.add_edge(*pair)
            arrows[pair] = Status.HOLDS
    return Outline(boxes, arrows)


def draw_map(found: ImplicationMap) -> Figure:
    """The implications as a diagram, beside the size of the counterexample to each missing one."""
    members, arrows = outline(found)
    figure = Figure(figsize=(14, 7), layout="constrained")
    diagram, matrix = figure.subplots(1, 2, width_ratios=(5, 4))
    places, boxes = _layers(len(members), arrows), {}
    for node, (x, y) in places.items():
        label = "\n= ".join(name.replace("_", " ") for name in members[node])
        box = {"boxstyle": "round,pad=0.4", "facecolor": "#eef3fa", "edgecolor": BLUE}
        boxes[node] = diagram.text(
            x,
            y,
            label.replace("stochastic ", "stochastic\n"),
            ha="center",
            va="center",
            fontsize=8,
            bbox=box,
        )
    for (source, target), status in arrows.items():
        is_proved = status is Status.PROVED
        arrow = {
            "arrowstyle": "-|>",
            "color": BLUE,
            "linestyle": "-" if is_proved else "--",
            "patchA": boxes[source].get_bbox_patch(),
            "patchB": boxes[target].get_bbox_patch(),
            "connectionstyle": f"arc3,rad={0.15 * (places[source][1] - places[target][1] != 1)}",
        }
        diagram.annotate("", places[target], places[source], arrowprops=arrow)
    diagram.set(xlim=(0, 1), ylim=(min(y for _, y in places.values()) - 0.6, 0.4))
    diagram.axis("off")
    keys = [Line2D([], [], color=BLUE, linestyle=style) for style in ("-", "--")]
    diagram.legend(
        keys,
        ["proved for all n", "holds up to the size searched"],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=2,
    )
    _draw_matrix(matrix, found)
    return figure


def _draw_matrix(axes: Any, found: ImplicationMap) -> None:
    for (row, given), (column, claim) in itertools.permutations(enumerate(found.names), 2):
        verdict = found.verdict(given, claim)
        text, colour = {
            Status.PROVED: ("all", "#9fc2ea"),
            Status.HOLDS: (f"≤{verdict.n}", "#d8e6f6"),
            Status.REFUTED: (str(verdict.n), "#fbe3cb"),
        }.get(verdict.status, ("?", "white"))
        axes.bar(column, 0.94, 0.94, row - 0.47, color=colour)
        axes.text(column, row, text, ha="center", va="center", fontsize=8)
    labels = [name.replace("_", " ") for name in found.names]
    axes.set_xticks(range(len(labels)), labels, rotation=60, ha="right", fontsize=8)
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
    axes.set(ylim=(len(labels) - 0.5, -0.5), xlim=(-0.5, len(labels) - 0.5))
    axes.set_title(
        "Does the row imply the column?\nOrange: products in the counterexample", fontsize=10
    )
