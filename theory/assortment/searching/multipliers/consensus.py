"""The relaxation in which tables, and any vectors, agree on every subset that they share."""

import copy
import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from theory.assortment.searching.layout import Layout
from theory.assortment.searching.multipliers.cycles import Beliefs
from theory.assortment.searching.multipliers.moments import (
    blank,
    groups_of,
    moves_between,
    subset_tags,
    tags_of,
)
from theory.assortment.searching.multipliers.semidefinite import Semidefinite, VectorOf
from theory.assortment.searching.multipliers.splitting import Rows, Splitting
from theory.assortment.trusted.factors import Scope
from theory.assortment.trusted.kernel import Prices, Problem
from theory.assortment.trusted.squares import Squares
from theory.support.deadline import Deadline

_STIFFNESS = 0.7  # times the typical coefficient of a pair
_SOFTER = 0.4  # inherited vectors are nearly right, and it is their multipliers that lag
_SLACK = 0.05  # a triangle with this much room in each of its inequalities does nothing
_SIDES = [0b011, 0b101, 0b110]


class BySubset(NamedTuple):
    """A number for each of some sets of products, by rising tag."""

    tags: Any
    values: Any

    def at(self, tags: Any, default: Any) -> Any:
        places = np.searchsorted(self.tags, tags).clip(max=len(self.tags) - 1)
        return np.where(self.tags[places] == tags, self.values[places], default)


class Consensus:
    """Values are in units of the layout's scale, and measured from the sum of the tables' maxima.

    Attributes
    ----------
    bound, estimate
        What the multipliers would prove, and what the moments earn. They meet at the optimum.
    vectors
        `None` while the relaxation is linear.
    """

    _semidefinite: Semidefinite

    def __init__(
        self,
        layout: Layout,
        prices: Prices,
        start: BySubset | None,
        vectors: VectorOf | None = None,
    ) -> None:
        self.layout, self._tags, self._given = layout, tags_of(layout.products), groups_of(layout)
        held = [subset_tags(group.scopes, self._tags).ravel() for group in self._given.values()]
        tags, subset = np.unique(np.concatenate(held), return_inverse=True)
        parts = np.concatenate([group.coefficients.ravel() for group in self._given.values()])
        self._objective = BySubset(tags, np.bincount(subset, parts))
        # Each table's coefficients become its multipliers. Added triangles come after those given.
        self._tables = {3: blank(np.zeros((0, 3), int))} | copy.deepcopy(self._given)
        self._given_triangles = len(self._tables[3].scopes)
        self.prices = layout.floats(prices.get(k, 0) * n for k, n in layout.row_norms.items())
        self.moments = start or BySubset(tags[:1], np.ones(1))
        self.bound = self.estimate = math.inf
        self.vectors, self._reserved = vectors, np.zeros(len(self._tags))
        self._arrange()
        # A coefficient far below the largest is rounding, and would overflow the others.
        least = 1e-7 * np.abs([*self._objective.values[1:], *self.prices]).max() or 1.0
        sizes = np.abs(self._objective.at(self._pair_tags, 0))
        sizes = sizes[sizes > least]
        self._stiffness = _STIFFNESS * float(np.median(sizes)) if len(sizes) else 1e6 * least
        self._stiffness *= _SOFTER if vectors else 1

    def _arrange(self) -> None:
        """A table that lies within another takes no part, and ends with nothing."""
        held, self._is_widest = list[Any](), {}
        for width, group in sorted(self._tables.items(), reverse=True):
            tags = subset_tags(group.scopes, self._tags)
            is_widest = ~np.isin(tags[:, -1], np.concatenate([tags[:0, 0], *held]))
            self._is_widest[width], group.coefficients[~is_widest] = is_widest, 0
            held.append(tags[is_widest].ravel())
        known, subset = np.unique(np.concatenate(held), return_inverse=True)
        ends = [
            group.scopes[:, pair]
            for width, group in self._tables.items()
            for pair in itertools.combinations(range(width), 2)
        ]
        pairs = np.concatenate(ends)
        self._pair_tags, first = np.unique(self._tags[pairs].sum(axis=1), return_index=True)
        self._pairs, moments = pairs[first], self.moments.at(known, 0.0)
        # The two products of a new pair start as their vectors say, or else as independent.
        guess = self.moments.at(self._tags, 0.0)[self._pairs].prod(axis=1)
        if self.bound < math.inf:
            guess = self._semidefinite.moments(self._pairs, guess)
        moments[np.searchsorted(known, self._pair_tags)] = self.moments.at(self._pair_tags, guess)
        self.moments = BySubset(known, moments)
        self._semidefinite = part = Semidefinite(self.layout.products, self.beliefs(), self.vectors)
        self.vectors = None if self.vectors is None else part.by_product()
        edges = np.append(self._tags[part.places], self._tags[part.pairs].sum(axis=1))
        subset = np.append(subset, np.searchsorted(known, edges))
        counts = {width: int(is_widest.sum()) for width, is_widest in self._is_widest.items()}
        self._splitting = Splitting(counts, subset, self._objective.at(known, 0), part.vectors)

    @property
    def size(self) -> int:
        return len(self._splitting.subset)

    def run(self, steps: int, deadline: Deadline) -> None:
        terms, known = self.layout.terms, self.moments.tags
        # A product is offered with chance (1 − its moment)/2.
        limits = terms.row_limit - np.add.reduceat(terms.row_factor, terms.row_start[:-1]) / 2
        members = np.searchsorted(known, self._tags)[terms.row_member]
        rows = Rows(terms.row_start, members, -terms.row_factor / 2, limits, self.prices)
        tables = [(self._tables[w].coefficients, kept) for w, kept in self._is_widest.items()]
        earlier = np.concatenate([coefficients[kept].ravel() for coefficients, kept in tables])
        moments, multipliers, self.prices = self._splitting.run(
            self.moments.values, earlier, rows, self._stiffness, steps, deadline
        )
        for coefficients, kept in tables:
            own, multipliers = np.split(multipliers, [kept.sum() * coefficients.shape[1]])
            coefficients[kept] = own.reshape(-1, coefficients.shape[1])
        gains, self.moments = self._splitting.gains, BySubset(known, moments)
        maxima = sum(group.values().max(axis=1).sum() for group in self._tables.values())
        maxima += self._semidefinite.prove(multipliers)  # those that are left are the edges'
        self.bound = float(
            gains[0] + maxima + np.abs(self._reserved).sum() / 2 + (self.prices * limits).sum()
        )
        self.estimate = float((gains * moments).sum())

    def beliefs(self) -> Beliefs:
        chances, differ = (
            (1 - self.moments.at(tags, 0).clip(-1, 1)) / 2 for tags in (self._tags, self._pair_tags)
        )
        return Beliefs(chances, self._pairs, differ)

    def leaning(self) -> set[int]:
        """The products that are more likely offered than not."""
        return set(itertools.compress(self.layout.products, self.moments.at(self._tags, 0) < 0))

    def reserve(self, leads: Any) -> None:
        """Leave each product's own table so much in favour of offering it, and relax the rest."""
        singles = np.searchsorted(self.moments.tags, self._tags)
        self._splitting.gains[singles] = self._objective.at(self._tags, 0) + leads / 2
        self._reserved = leads

    def clear_leaders(self, gap: float) -> list[tuple[int, int]]:
        """The products whose other value loses more than the gap, with the value they prefer."""
        losses = np.maximum(0, self._reserved[:, None] * [1, -1])
        for width, group in self._tables.items():
            values = group.values()
            for column in range(width):
                halves = values.reshape(-1, 1 << width - column - 1, 2, 1 << column).max(
                    axis=(1, 3)
                )
                np.add.at(losses, group.scopes[:, column], halves.max(axis=1)[:, None] - halves)
        clear = np.flatnonzero(losses.max(axis=1) > gap)
        return [(self.layout.products[place], int(losses[place].argmin())) for place in clear]

    def renew_triangles(self, most: int, is_thorough: bool = False) -> None:
        """Drop the added triangles that do nothing, and add those that cover frustrated cycles.

        A thorough search also tries every triple of vectors.
        """
        triangles = self._tables[3]
        a, b, c = self.moments.at(subset_tags(triangles.scopes, self._tags)[:, _SIDES], 0).T
        is_kept = 1 + np.minimum.reduce([a + b + c, a - b - c, b - a - c, c - a - b]) < _SLACK
        is_kept[: self._given_triangles] = True
        old, new = set(map(tuple, triangles.scopes[is_kept].tolist())), set[Scope]()
        for fan in self.beliefs().frustrated_cycles():
            new.update(triple for triple in fan if triple not in old)
            if len(new) >= most:
                break
        if is_thorough:
            new |= self._semidefinite.broken_triangles() - old
        if new:
            self._tables[3] = triangles.where(is_kept).joined(blank(np.array(sorted(new))))
            self._arrange()

    def add_vectors(self) -> None:
        self.vectors = {}
        self._arrange()

    def copy(self) -> "Consensus":
        return copy.deepcopy(self, {id(self.layout): self.layout})

    def apply(self, problem: Problem) -> dict[int, int]:
        """Hand the multipliers to the problem, and return the rows' prices."""
        final = {width: self._tables[width].where(kept) for width, kept in self._is_widest.items()}
        if len((pairs := self._semidefinite.pair_tables()).scopes):
            final[2] = pairs.joined(final[2]) if 2 in final else pairs
        problem.shift(moves_between(self._given, final, self.layout), [])
        return self.layout.whole_prices(self.prices)

    def squares(self) -> Squares | None:
        """What the kernel must add to reach the bound, once the multipliers are applied."""
        return self._semidefinite.squares(self.layout.scale)
