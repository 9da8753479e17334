"""Vertex cover as an assortment problem.

References
----------
Akchen and Mitrofanov, arXiv 2302.04354v4, Proposition 4.3. The weight 1/3 is our choice.
"""

from collections.abc import Hashable, Iterable
from fractions import Fraction

from reductions.graphs import Graph, NamedGraph
from theory import InputError, Model
from theory.masks import universe_of
from theory.support.exact import Number, exact, exact_text, readable

__all__ = ["VertexCoverReduction"]

ANCHOR_REVENUE = 3


def cover_instance(graph: NamedGraph, weight: Fraction, anchor: str) -> Model:
    """The construction for any positive weight, including those for which it is unsound."""
    names = graph.names
    unit = 1 / (len(graph.edges) + weight * len(names))
    types = [((names[u], names[v]), unit) for u, v in graph.edges]
    types += [((name, anchor), weight * unit) for name in names]
    meta = {
        "reduction": {"problem": "vertex-cover", "anchor": anchor, "weight": exact_text(weight)}
    }
    revenues = {**dict.fromkeys(names, 1), anchor: ANCHOR_REVENUE}
    return Model([*names, anchor], types, revenues, meta=meta)


def cover_revenue(graph: NamedGraph, weight: Fraction, size: int) -> Fraction:
    edges, vertices = len(graph.edges), len(graph.names)
    return (edges + weight * (ANCHOR_REVENUE * vertices - size)) / (edges + weight * vertices)


class VertexCoverReduction:
    """An instance whose optimal assortments are the smallest covers, with one product added.

    Each vertex is a product of revenue 1, and the `anchor` earns 3. An edge's customers want either
    end; a vertex's customers, `weight` times as many, take it as readily as the anchor.

    >>> import networkx as nx
    >>> reduction = VertexCoverReduction(nx.path_graph(3))
    >>> reduction.model.revenue(reduction.assortment([1])) == reduction.revenue(1)
    True
    >>> reduction.cover(["1", "z"])
    frozenset({1})
    """

    def __init__(self, graph: Graph, weight: Number = "1/3") -> None:
        self._graph, self._weight = NamedGraph(graph), exact(weight)
        if not 0 < self._weight < 1:
            raise InputError(f"the weight must lie between 0 and 1, not {readable(self._weight)}")
        if not self._graph.names:
            raise InputError("the graph has no vertices")
        self.anchor = "z"
        while self.anchor in self._graph.vertex:
            self.anchor += "z"
        self.model = cover_instance(self._graph, self._weight, self.anchor)

    def revenue(self, cover_size: int) -> Fraction:
        """What the assortment of any cover of this size earns."""
        return cover_revenue(self._graph, self._weight, cover_size)

    def assortment(self, cover: Iterable[Hashable]) -> frozenset[str]:
        return frozenset(map(self._graph.name, cover)) | {self.anchor}

    def cover(self, assortment: Iterable[str]) -> frozenset[Hashable]:
        """A cover whose assortment earns at least as much: each missed edge gets one end."""
        universe = universe_of(self.model)
        chosen = {universe.index[name] for name in universe.checked(assortment) - {self.anchor}}
        for first, second in self._graph.edges:
            if first not in chosen and second not in chosen:
                chosen.add(first)
        return self._graph.vertices(chosen)
