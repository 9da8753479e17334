"""The two public reductions, and their ways back to the graph."""

import itertools
import math
from collections.abc import Hashable, Iterator
from fractions import Fraction

import networkx as nx

from proofs_check.entries.library import samples
from proofs_check.entries.library.samples import Names, differs, shown, subsets
from proofs_check.statement import Cases
from reductions import (
    IndependentSetReduction,
    VertexCoverReduction,
    reduce,
    sharper_bound,
    with_graph_answer,
)
from reductions.graphs import Graph
from theory.assortment import solve

_VERTICES = (7, "z", 3, "a")  # one has the anchor's usual name, and they are in no order


def _graphs(least: int) -> Iterator[Graph]:
    for size in range(least, len(_VERTICES) + 1):
        pairs = list(itertools.combinations(_VERTICES[:size], 2))
        for kept in itertools.product((False, True), repeat=len(pairs)):
            graph = nx.empty_graph(_VERTICES[:size])
            graph.add_edges_from(pair[::-1] for pair in itertools.compress(pairs, kept))
            yield graph


def _vertices(graph: Graph, names: Names) -> frozenset[Hashable]:
    return frozenset(vertex for vertex in graph if str(vertex) in names)


def _is_cover(graph: Graph, chosen: frozenset[Hashable]) -> bool:
    return all(u in chosen or v in chosen for u, v in graph.edges)


def cover_instances() -> Cases:
    for graph, weight in itertools.product(_graphs(1), [Fraction(1, 3), Fraction(4, 5)]):
        reduction = VertexCoverReduction(graph, weight)
        z, unit = reduction.anchor, 1 / (graph.size() + weight * len(graph))
        types = {frozenset(map(str, edge)): unit for edge in graph.edges}
        types |= {frozenset([str(vertex), z]): weight * unit for vertex in graph}
        yield differs("the cover instance's types", reduction.model.types, types)
        yield differs(
            "its revenues", reduction.model.revenues, {**{str(v): 1 for v in graph}, z: 3}
        )
        if weight == Fraction(1, 3):
            yield differs("reduce", reduce("vertex-cover", graph), reduction.model)
        for names in subsets(map(str, graph)):
            if _is_cover(graph, cover := _vertices(graph, names)):
                yield differs("the assortment of a cover", reduction.assortment(cover), names | {z})
                earned = samples.revenue(reduction.model, names | {z})
                yield differs("VertexCoverReduction.revenue", reduction.revenue(len(cover)), earned)


def way_back_to_a_cover() -> Cases:
    for graph in _graphs(1):
        reduction = VertexCoverReduction(graph)
        for offered in subsets(reduction.model.products):
            cover, what = (
                reduction.cover(offered),
                f"the cover from {shown(offered)} on {list(graph.edges)}",
            )
            yield None if _is_cover(graph, cover) else f"{what} misses an edge"
            earns_as_much = reduction.revenue(len(cover)) >= samples.revenue(
                reduction.model, offered
            )
            yield None if earns_as_much else f"{what} earns less"
        smallest = min(
            len(U) for U in subsets(map(str, graph)) if _is_cover(graph, _vertices(graph, U))
        )
        details = with_graph_answer(
            reduction.model, solve(reduction.model, "blocks", threads=1)
        ).details
        sizes = [len(details["cover"]), len(details["independent_set"])]
        yield differs("with_graph_answer", sizes, [smallest, len(graph) - smallest])


def _types(graph: Graph) -> list[Names]:
    order = list(graph)
    return [
        frozenset(str(u) for u in order[: i + 1] if u == v or graph.has_edge(u, v))
        for i, v in enumerate(order)
    ]


def independent_instances() -> Cases:
    for graph in _graphs(2):
        reduction, n = IndependentSetReduction(graph), len(graph)
        growth = [Fraction(n) ** (2 * i) for i in range(1, n + 1)]
        scale = 1 / sum(1 / each for each in growth)
        types = {names: scale / each for names, each in zip(_types(graph), growth)}
        yield differs("the independent-set instance's types", reduction.model.types, types)
        yield differs(
            "its revenues",
            reduction.model.revenues,
            {str(v): g / scale for v, g in zip(graph, growth)},
        )
        yield differs(
            "reduce",
            reduce("independent-set", nx.complement(graph), complement=True),
            reduction.model,
        )
        yield differs(
            "the assortment of a set",
            reduction.assortment(list(graph)[1:]),
            {str(v) for v in list(graph)[1:]},
        )


def _extracted(graph: Graph, offered: Names) -> Names:
    types, results = dict(zip(map(str, graph), _types(graph))), []
    for most in range(len(graph) + 1):
        kept: list[str] = []
        for name in reversed(types):
            is_candidate = name in offered and len(types[name] & offered) <= most
            if is_candidate and not any(name in types[later] for later in kept):
                kept.append(name)
        results.append(frozenset(kept))
    return max(results, key=len)


def way_back_to_an_independent_set() -> Cases:
    for graph in _graphs(2):
        reduction = IndependentSetReduction(graph)
        for offered in subsets(reduction.model.products):
            what = f"the independent set from {shown(offered)} on {list(graph.edges)}"
            yield differs(
                what,
                reduction.independent_set(offered),
                _vertices(graph, _extracted(graph, offered)),
            )


def sharper_bound_formula() -> Cases:
    for n, alpha, offered in itertools.product(range(1, 8), repeat=3):
        if max(alpha, offered) <= n:
            harmonic = sum(Fraction(1, i + 1) for i in range(math.ceil(offered / alpha)))
            found = sharper_bound(n, alpha, None if offered == n else offered)
            yield differs(
                f"sharper_bound({n}, {alpha}, {offered})", found, alpha * harmonic + Fraction(1, n)
            )
