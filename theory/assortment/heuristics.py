"""Simple rules for choosing an assortment, as baselines. They compare revenues exactly."""

import itertools
import math
from collections.abc import Callable, Mapping
from types import MappingProxyType

from theory.assortment.trusted.scaling import whole_gains
from theory.masks import revenues_of
from theory.model import Model

__all__ = ["HEURISTICS"]


class _Shelf:
    """An assortment that grows, with what each further product would add."""

    def __init__(self, model: Model) -> None:
        self.model, self.offered = model, list[str]()
        gains = whole_gains(model)[0]
        self._scale = math.lcm(*range(1, 1 + max(map(len, gains))))
        self._types: dict[str, list[tuple[int, list[int]]]] = {name: [] for name in model.products}
        for members in gains:
            state = [0, 0]  # the total gain on offer, and the count
            for product, gain in members.items():
                self._types[model.products[product]].append((gain * self._scale, state))

    def gain(self, name: str) -> int:
        return sum(
            (total + gain) // (count + 1) - total // max(1, count)
            for gain, (total, count) in self._types[name]
        )

    def add(self, name: str) -> None:
        self.offered.append(name)
        for gain, state in self._types[name]:
            state[:] = state[0] + gain, state[1] + 1

    def allows(self, *more: str) -> bool:
        return all(limit.allows([*self.offered, *more]) for limit in self.model.constraints)

    def has_room(self, name: str) -> bool:
        taking = (c for c in self.model.constraints if c.coefficients.get(name, 0) > 0)
        return all(limit.allows([*self.offered, name]) for limit in taking)


def offer_everything(model: Model) -> tuple[str, ...]:
    return model.products


def revenue_ordered(model: Model) -> tuple[str, ...]:
    """The best allowed assortment of all products above a revenue threshold."""
    shelf, revenue = _Shelf(model), revenues_of(model).__getitem__
    earned, best = 0, (shelf.allows(), 0, 0)
    for _, tied in itertools.groupby(sorted(model.products, key=revenue, reverse=True), revenue):
        for name in tied:
            earned += shelf.gain(name)
            shelf.add(name)
        best = max(best, (shelf.allows(), earned, -len(shelf.offered)))
    return tuple(shelf.offered[: -best[2]])


def greedy(model: Model) -> tuple[str, ...]:
    """Add the product that adds most, for as long as one adds anything and fits."""
    shelf, left = _Shelf(model), dict.fromkeys(model.products)
    while fitting := [name for name in left if shelf.has_room(name)]:
        if shelf.gain(best := max(fitting, key=shelf.gain)) <= 0:
            break
        shelf.add(best)
        del left[best]
    return tuple(shelf.offered)


HEURISTICS: Mapping[str, Callable[[Model], tuple[str, ...]]] = MappingProxyType(
    {"revenue-ordered": revenue_ordered, "greedy": greedy, "offer-everything": offer_everything}
)
