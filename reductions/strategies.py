"""Hypothesis strategies for graphs."""

import itertools

import networkx as nx
from hypothesis import strategies as st

from reductions.graphs import Graph

__all__ = ["graphs"]


@st.composite
def graphs(draw: st.DrawFn, min_vertices: int = 1, max_vertices: int = 8) -> Graph:
    """Simple graphs on the vertices 0, 1, …; they shrink towards few vertices and edges.

    >>> from hypothesis import find
    >>> list(find(graphs(), lambda graph: graph.size() > 0).edges)
    [(0, 1)]
    """
    graph = nx.empty_graph(draw(st.integers(min_vertices, max_vertices)))
    graph.add_edges_from(pair for pair in itertools.combinations(graph, 2) if draw(st.booleans()))
    return graph
