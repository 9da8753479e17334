"""What both reductions need of a graph."""

from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

from theory import InputError
from theory.support.errors import quoted

Graph: TypeAlias = Any  # a networkx graph


class NamedGraph:
    """A simple graph whose vertices, in the order of the original, have product names."""

    def __init__(self, graph: Graph) -> None:
        if graph.is_directed():
            raise InputError("the graph must be undirected")
        self.vertex = {str(vertex): vertex for vertex in graph}
        if len(self.vertex) != len(graph):
            raise InputError("two vertices have the same label once written as text")
        self.names = list(self.vertex)
        self.position = {vertex: position for position, vertex in enumerate(graph)}
        pairs = set()
        for first, second in graph.edges():
            if first == second:
                raise InputError(f"vertex {quoted(first)} has a self-loop")
            pairs.add(tuple(sorted((self.position[first], self.position[second]))))
        self.edges = sorted(pairs)

    def name(self, vertex: Hashable) -> str:
        if vertex not in self.position:
            raise InputError(f"the graph has no vertex {quoted(vertex)}")
        return self.names[self.position[vertex]]

    def vertices(self, positions: Iterable[int]) -> frozenset[Hashable]:
        return frozenset(self.vertex[self.names[position]] for position in positions)
