"""The products of an instance of any size: a few that are named, and regions that hold the rest."""

import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from theory.explore.every_size.algebra.expressions import (
    Domain,
    Expression,
    Formula,
    Term,
    Unknown,
    all_of,
    comparison,
    conjuncts,
    implication,
    negation,
    unknown,
)
from theory.explore.every_size.algebra.proof import Fact
from theory.support.rational_functions import NOT_NEGATIVE

MAX_REGIONS = 130


class Obstacle(Exception):
    """A part of a clause that cannot be reduced, in the user's terms."""


def namings(count: int) -> Iterator[tuple[int, ...]]:
    """Every pattern in which `count` variables can name the same or different products."""
    for pattern in itertools.product(range(count), repeat=count):
        if all(name <= max(pattern[:i], default=-1) + 1 for i, name in enumerate(pattern)):
            yield pattern


@dataclass(frozen=True)
class Circle:
    """A set of the diagram. It is only asked about products that lie in each of `within`."""

    key: Hashable
    title: str = field(compare=False)
    within: tuple["Circle", ...] = field(default=(), compare=False)


Region: TypeAlias = tuple[tuple[Circle, bool], ...]


class Named(NamedTuple):
    place: int
    name: str


class Pick(NamedTuple):
    """Any product of a region, other than those picked by the loops around it."""

    region: Region
    depth: int


Product: TypeAlias = Named | Pick


@dataclass(frozen=True, eq=False)
class Group:
    """A set of products. `key` says how it is made, and does not depend on the regions."""

    key: Hashable
    title: str
    holds: Callable[[Product], Formula]
    picks: frozenset[Pick] = frozenset()


class Regions:
    """A region is cut by a circle only once somebody asks whether it lies inside. The answers of
    that reading are then void, and the clause is read again on the `finer` regions."""

    def __init__(self, names: Sequence[str], regions: Sequence[Region], letter: str) -> None:
        self.named = [Named(*each) for each in enumerate(names)]
        self.all, self.letter = regions, letter  # the letter is for any product of a region
        self.unknowns: dict[Hashable, Expression] = {}
        self.facts: dict[Formula, str] = {}
        self.pivots: dict[Hashable, dict[Named, Circle]] = {}  # by order
        self._cuts: dict[Region, Circle] = {}
        self._truths: dict[Expression, bool] = {}

    def unknown(self, key: Hashable, meaning: str, *more: Any) -> Expression:
        if key not in self.unknowns:
            self.unknowns[key] = unknown(Unknown(f"u{len(self.unknowns)}", meaning, *more))
        return self.unknowns[key]

    def add(self, formula: Formula, reason: str) -> None:
        for part in conjuncts(formula):
            self.facts.setdefault(part, reason)
            if isinstance(part, Expression) and part.op in ("unknown", "not"):
                self._truths[part.args[0] if part.args else part] = not part.args

    def title(self, region: Region) -> str:
        implied = {wider for circle, _ in region if _ for wider in circle.within}
        inside = [circle.title for circle, is_in in region if is_in and circle not in implied]
        outside = [circle.title for circle, is_in in region if not is_in]
        outside += ["{" + ", ".join(each.name for each in self.named) + "}"] if self.named else []
        return " ∖ ".join([" ∩ ".join(inside) or "N", *outside])

    def count(self, region: Region) -> Term:
        return self.unknown(region, f"|{self.title(region)}|", Domain.WHOLE, NOT_NEGATIVE)

    def is_inhabited(self, region: Region) -> Formula:
        return comparison(self.count(region), ">")

    def lies_in(self, product: Product, circle: Circle) -> Formula:
        if isinstance(product, Named):
            meaning = f"{product.name} ∈ {circle.title}"
            flag = self.unknown((product, circle), meaning, Domain.TRUTH)
            return self._truths.get(flag, flag)
        for own, is_inside in product.region:
            if own == circle:
                return is_inside
        self._cuts.setdefault(product.region, circle)
        return True

    def finer(self) -> list[Region] | None:
        """`None` if this reading cut no region."""
        if len(self.all) + len(self._cuts) > MAX_REGIONS:
            raise Obstacle(f"its sets cut the products into over {MAX_REGIONS} regions")
        halves = {r: [(*r, (c, True)), (*r, (c, False))] for r, c in self._cuts.items()}
        return [part for r in self.all for part in halves.get(r, [r])] if halves else None

    # An order adds one circle for each named product that it is asked about, its *pivots*.

    def is_above(self, product: Product, pivot: Named, order: Hashable, title: str) -> Formula:
        def circle(named: Named) -> Circle:
            return Circle((order, named), f"{title}({named.name})")

        self.pivots.setdefault(order, {})[pivot] = circle(pivot)
        return self._is_above(product, pivot, circle)

    def _is_above(
        self, product: Product, pivot: Named, circle: Callable[[Named], Circle]
    ) -> Formula:
        if product == pivot:
            return False
        if isinstance(product, Named) and product.place < pivot.place:
            return negation(self.lies_in(pivot, circle(product)))
        return self.lies_in(product, circle(pivot))

    def _add_transitivity(self, order: Hashable, title: str) -> None:
        pivots = dict(self.pivots[order])
        for first, second in itertools.permutations(pivots, 2):
            others: list[Product] = [each for each in self.named if each not in (first, second)]
            cut = (r for r in self.all if {(pivots[first], True), (pivots[second], False)} <= {*r})
            for product in [*others, *(Pick(region, 1) for region in cut)]:
                exists = isinstance(product, Named) or self.is_inhabited(product.region)
                chain = [
                    self.is_above(*pair, order, title)
                    for pair in ((product, first), (first, second))
                ]
                is_above = self.is_above(product, second, order, title)
                self.add(implication(all_of([exists, *chain]), is_above), f"{title} is an order")

    def all_facts(self) -> tuple[Fact, ...]:
        for order, pivots in self.pivots.items():
            self._add_transitivity(order, next(iter(pivots.values())).title.rpartition("(")[0])
        if not self.named:
            self.add(
                comparison(sum(map(self.count, self.all[1:]), self.count(self.all[0])), ">"),
                "N is not empty",
            )
        return tuple(itertools.starmap(Fact, self.facts.items()))
