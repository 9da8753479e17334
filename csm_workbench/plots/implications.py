"""The diagram of implications."""

import itertools
from typing import Any, NamedTuple

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from csm_workbench.plots import BLUE
from csm_workbench.plots.layers import Box, draw_layers
from theory import Status
from theory.explore import ImplicationMap

__all__ = ["draw_map"]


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


def conjunctions(found: ImplicationMap, name: str) -> list[tuple[str, ...]]:
    """The weakest pairs that are proved to say together just what this name says."""
    proved = {(v.assume, v.claim) for v in found.implications if v.status is Status.PROVED}

    def implies(given: str, claim: str) -> bool:
        return given == claim or ((given,), claim) in proved

    pairs = [
        pair
        for pair, claim in sorted(proved)
        if claim == name
        and len(pair) == 2
        and all(implies(name, part) and not implies(part, name) for part in pair)
    ]

    def is_as_strong(pair: tuple[str, ...], other: tuple[str, ...]) -> bool:
        return all(any(implies(own, part) for own in pair) for part in other)

    return [
        pair
        for place, pair in enumerate(pairs)
        if not any(
            is_as_strong(pair, other) and (rank < place or not is_as_strong(other, pair))
            for rank, other in enumerate(pairs)
        )
    ]


def draw_map(found: ImplicationMap) -> Figure:
    """The implications as a diagram, beside the size of the counterexample to each missing one.

    >>> from theory.explore import implication_map
    >>> draw_map(implication_map(["csm", "rum"], max_n=2)).savefig("map.png")
    """
    members, arrows = outline(found)
    boxes = {}
    for node, names in enumerate(members):
        meanings = [*names, *map("\n+ ".join, conjunctions(found, names[0]))]
        label = "\n= ".join(meanings).replace("_", " ").replace("stochastic ", "stochastic\n")
        boxes[node] = Box(label, "#eef3fa")
    figure = Figure()
    diagram, matrix = figure.add_axes((0, 0, 1, 1)), figure.add_axes((0, 0, 1, 1))
    styles = {pair: "-" if status is Status.PROVED else "--" for pair, status in arrows.items()}
    width, height = draw_layers(diagram, boxes, styles)
    # In inches: the matrix has a fixed size for each cell, and a margin for its labels.
    side, margin = 1 + 0.28 * len(found.names), 0.3 + 0.07 * max(map(len, found.names))
    width = max(width, 4)
    whole = width + margin + side + 0.5, max(height + 0.6, side + margin + 0.6)
    figure.set_size_inches(whole)
    diagram.set_position((0, 0.5 / whole[1], width / whole[0], 1 - 0.5 / whole[1]))
    matrix.set_position(
        ((width + margin) / whole[0], margin / whole[1], side / whole[0], side / whole[1])
    )
    keys = [Line2D([], [], color=BLUE, linestyle=style) for style in ("-", "--")]
    labels = ["proved for all n", "holds up to the size searched"]
    figure.legend(keys, labels, loc="lower left", ncols=2, fontsize=8)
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
        "Does the row imply the column?\nall: proved for every n; orange: products in the counterexample",
        fontsize=10,
    )
