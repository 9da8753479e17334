"""From a solution of a diagram with whole counts to an instance: parameters, revenues and sets."""

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

from theory.claims.cells import NoCells
from theory.claims.evaluator import Env, Evaluator
from theory.claims.names import Parameter, Sort
from theory.claims.words import Kind
from theory.explore.every_size.algebra import ranges
from theory.explore.every_size.algebra.expressions import (
    Domain,
    Expression,
    Formula,
    any_of,
    comparison,
    number,
)
from theory.explore.every_size.venn.diagram import Diagram
from theory.explore.every_size.venn.numbers import REVENUE
from theory.explore.every_size.venn.regions import Circle, Named, Region
from theory.explore.every_size.venn.totals import Sample
from theory.subsets import bits
from theory.support.exact import Scalar, to_fast
from theory.support.rational_functions import Interval

_TIDY = [
    to_fast(Fraction(each, 20)) for each in (20, 10, 40, 60, 5, 15, 2, 4, 30, 100, 200, 0, -20)
]


def tidy(diagram: Diagram) -> Iterator[Formula]:
    """That the numbers of the class are easy to read."""
    for each in diagram.regions.unknowns.values():
        is_plain = each.value.domain is Domain.REAL and each.value.is_symbol and not each.depths
        if is_plain and not each.value.meaning.startswith("r("):
            yield any_of(comparison(each, "==", number(value)) for value in _TIDY)


def _typical(where: Interval) -> Scalar:
    ends = [end for end in where[:2] if end is not None]
    options = [*_TIDY, sum(ends) / to_fast(2), *(end + step for end in ends for step in (1, -1))]
    return next(value for value in options if 0 in ranges.signs_in(where, value))


class Solution:
    """For the first customer. The named products come first, and those of a region are alike.

    Nothing here is trusted: the instance is evaluated again.
    """

    def __init__(self, diagram: Diagram, value_of: Callable[[Expression], Any]) -> None:
        self._diagram, self._value_of = diagram, value_of
        self._named, regions = diagram.regions.named, diagram.regions
        self._counts = {region: int(value_of(regions.count(region))) for region in regions.all}
        self.size = len(self._named) + sum(self._counts.values())

    @cached_property
    def _masks(self) -> dict[Region, int]:
        starts = itertools.accumulate(self._counts.values(), initial=len(self._named))
        return {r: ((1 << count) - 1) << at for (r, count), at in zip(self._counts.items(), starts)}

    def _value(self, key: Any) -> Any:
        found = self._diagram.regions.unknowns.get(key)
        return None if found is None else self._value_of(found)

    def _mask(self, circle: Circle) -> int:
        named = sum(bool(self._value((each, circle))) << each.place for each in self._named)
        return named + sum(mask for r, mask in self._masks.items() if (circle, True) in r)

    def env(self) -> Env:
        clause, structure = self._diagram.task.clause, Evaluator(NoCells(self.size))
        env = [0] * clause.as_claim().slots
        for loop in clause.loops:
            if loop.kind is Kind.PRODUCT:
                env[loop.slot] = 1 << self._diagram.chosen[loop.slot].place
            else:
                env[loop.slot] = self._mask(Circle(loop.slot, "")) & structure.compile(loop.domain)(
                    env
                )
        return env

    def _ranking(self, order: Any) -> list[int]:
        def is_above(one: Named, other: Named) -> bool:
            if one.place < other.place:
                return not is_above(other, one)
            return bool(self._value((one, Circle((order, other), ""))))

        asked = self._diagram.regions.pivots.get(order, {})
        pivots = sorted(asked, key=lambda k: sum(is_above(i, k) for i in asked if i != k))
        places = {1 << pivot.place: 2 * place + 1 for place, pivot in enumerate(pivots)}
        for named in self._named:
            beaten = (
                place
                for place, pivot in enumerate(pivots)
                if pivot != named and is_above(named, pivot)
            )
            places.setdefault(1 << named.place, 2 * next(beaten, len(pivots)))
        for region, mask in self._masks.items():
            beaten = (i for i, p in enumerate(pivots) if (Circle((order, p), ""), True) in region)
            places |= dict.fromkeys(bits(mask), 2 * next(beaten, len(pivots)))
        return sorted(places, key=places.__getitem__)

    def _within(self, value: Any, where: Interval) -> Scalar:
        is_usable = value is not None and 0 in ranges.signs_in(where, to_fast(value))
        return to_fast(value) if is_usable else _typical(where)

    def _by_product(self, key: Any, where: Interval) -> dict[int, Scalar]:
        values = {1 << k.place: self._within(self._value((key, k)), where) for k in self._named}
        own = self._diagram.regions.unknowns.get(((key, None), 1))
        for region, mask in self._masks.items():
            whole = self._diagram.totals.sums[region].get(frozenset([(own, 1)])) if own else None
            each = self._value(((key, None), Sample(region)))
            if whole and mask:
                each = self._value_of(whole) / mask.bit_count()
            values |= dict.fromkeys(bits(mask), self._within(each, where))
        return values

    def revenues(self) -> dict[int, Scalar]:
        return self._by_product(REVENUE.key, REVENUE.range)

    def value(self, parameter: Parameter) -> Any:
        """An order is a list, best first. `None` for numbers with more than a product as index."""
        key, where = (parameter, ""), self._diagram.canvas.ranges[parameter]
        match parameter.sort, parameter.indices:
            case Sort.SET, _:
                return self._mask(Circle(key, ""))
            case Sort.PRODUCT, _:
                return 1 << self._diagram.chosen[key].place
            case Sort.ORDER, _:
                return self._ranking(key)
            case _, ():
                return self._within(self._value((key,)), where)
            case _, (Kind.PRODUCT,):
                return self._by_product(key, where)
        return None
