"""Wording a law of a class that has a shared order, in terms of that order."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from theory.claims.syntax import Claim
from theory.claims.violations import obeys
from theory.claims.words import Cells
from theory.explore.discovering.laws import Family
from theory.universe import default_names


@dataclass(frozen=True)
class Ordering:
    """`types_at` gives the class's types with the products in the order that has this `name`."""

    name: str
    size: int
    types_at: Callable[[int], Sequence[Cells]]
    parse: Callable[[str], Claim]

    def is_law(self, text: str, least: int | None = None) -> bool:
        """Whether the class obeys a linear claim at its size; with `least`, from that size up to it."""
        sizes, claim = range(least or self.size, self.size + 1), self.parse(text)
        return all(obeys(cells, claim) for size in sizes for cells in self.types_at(size))

    def worded(self, family: Family) -> Family:
        """A law about some products, as one about all that stand as they do in the order.

        The law's variables must be in that order. It prefers what holds of fewer products too.
        """
        if not family.claim.startswith("any("):
            return family
        places = [product.bit_length() - 1 for product in family.env]
        texts = [
            f"all({family.claim[4:-1]} if {' and '.join(tests)})" for tests in self._tests(places)
        ]
        fitting = (text for least in (1, None) for text in texts if self.is_law(text, least))
        return replace(family, claim=next(fitting))

    def _tests(self, places: Sequence[int]) -> Iterator[list[str]]:
        """What may be said of products at these rising places, from least to most."""
        order, placed = self.name, list(zip(default_names(len(places)), places))
        relations: list[list[str]] = []
        for (a, first), (b, second) in itertools.pairwise(placed):
            distance = f"len({order}({b}) - {order}({a})) {'>' if second > first + 1 else '=='} 1"
            relations.append([f"{a} in {order}({b})", distance])
        ends = [f"{order}({a}) == {{}}" for a, place in placed if place == 0]
        ends += [f"{order}({a}) == N - {{{a}}}" for a, place in placed if place == self.size - 1]
        options = [distance for _, distance in relations] + ends
        for count in range(len(options) + 1):
            for chosen in itertools.combinations(options, count):
                if tests := [*(b for b, distance in relations if distance not in chosen), *chosen]:
                    yield tests
        yield [f"len({order}({a})) == {place}" for a, place in placed]
