"""Independent set as an assortment problem.

References
----------
Akchen and Mitrofanov, arXiv 2302.04354v4, Theorem 4.4. The revenues n^(2i)/a and the sharper
bound are ours.
"""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction

from reductions.graphs import Graph, NamedGraph
from theory import InputError, Model
from theory.formulas import harmonic
from theory.masks import universe_of
from theory.subsets import indices

__all__ = ["IndependentSetReduction", "sharper_bound"]

MAX_VERTICES = 1_500


def lower_neighbourhoods(graph: NamedGraph) -> list[int]:
    """Each vertex with its earlier neighbours, as masks."""
    sets = [1 << position for position in range(len(graph.names))]
    for earlier, later in graph.edges:
        sets[later] |= 1 << earlier
    return sets


def independent_instance(names: Sequence[str], sets: Sequence[int], ratio: int) -> Model:
    """Each vertex earns `ratio` times the one before, from a type that much rarer."""
    scale = Fraction(sum(ratio**power for power in range(len(names))), ratio ** len(names))
    revenues = {name: scale * ratio**power for power, name in enumerate(names, 1)}
    types = [
        ([names[position] for position in indices(members)], 1 / revenues[name])
        for name, members in zip(names, sets)
    ]
    return Model(names, types, revenues, meta={"reduction": {"problem": "independent-set"}})


def greedy_from_top(sets: Sequence[int], candidates: int) -> int:
    """Repeatedly take the last candidate and discard its earlier neighbours."""
    chosen = 0
    while candidates:
        last = candidates.bit_length() - 1
        chosen |= 1 << last
        candidates &= ~sets[last]
    return chosen


def best_greedy(sets: Sequence[int], assortment: int) -> int:
    """The largest greedy result among the offered vertices that have at most t rivals, over t."""
    rivals = {vertex: (sets[vertex] & assortment).bit_count() for vertex in indices(assortment)}
    results = (
        greedy_from_top(sets, sum(1 << vertex for vertex, count in rivals.items() if count <= most))
        for most in sorted(set(rivals.values()))
    )
    return max(results, key=int.bit_count, default=0)


def sharper_bound(vertices: int, independence: int, offered: int | None = None) -> Fraction:
    """α·Harm(⌈n/α⌉) + 1/n, which no assortment of the reduction exceeds.

    With `offered`, the bound for assortments of that size. The result is ours; the catalogue's
    entry `sharper-bound` has its proof.

    >>> sharper_bound(4, 2)
    Fraction(13, 4)
    """
    if not 1 <= independence <= vertices:
        raise InputError("the independence number must lie between 1 and the number of vertices")
    groups = -(-(vertices if offered is None else offered) // independence)
    return independence * harmonic(groups) + Fraction(1, vertices)


class IndependentSetReduction:
    """An instance whose optimum is between α and `sharper_bound`. It depends on the vertex order.

    >>> import networkx as nx
    >>> reduction = IndependentSetReduction(nx.path_graph(3))
    >>> reduction.model.revenue(reduction.assortment([0, 2])) >= 2
    True
    >>> sorted(reduction.independent_set(["0", "1", "2"]))
    [0, 2]
    """

    def __init__(self, graph: Graph) -> None:
        if not 2 <= len(graph) <= MAX_VERTICES:
            raise InputError(
                f"the independent-set reduction takes 2 to {MAX_VERTICES:,} vertices, "
                f"not {len(graph):,}"
            )
        self._graph = NamedGraph(graph)
        self._sets = lower_neighbourhoods(self._graph)
        self.model = independent_instance(self._graph.names, self._sets, len(graph) ** 2)

    def assortment(self, independent_set: Iterable[Hashable]) -> frozenset[str]:
        return frozenset(map(self._graph.name, independent_set))

    def independent_set(self, assortment: Iterable[str]) -> frozenset[Hashable]:
        """An independent set within the assortment, large enough for the sharper bound."""
        chosen = best_greedy(self._sets, universe_of(self.model).mask(assortment))
        return self._graph.vertices(indices(chosen))
