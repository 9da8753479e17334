"""A bound on the score of every set, by branch and bound, where there are too many to score.

A node fixes some products as in the set or out of it, and fixes the set's size. In one assortment
a set scores the mean price v of its d members there. Let μ be the highest such score within the
node, and D the largest d. Then v = μ + Σ(price − μ)/d, and as that sum is not positive,

    v ≤ μ + Σ(price − μ)/D.

The right side is linear in the members. Added over the assortments, it gives each product a gain,
and the node's bound takes the open products of highest gain. It is exact if the node has one set.
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from empirics.families.base import LONGEST_SEARCH, Pricing, mask_of
from empirics.sales import Array
from theory.support.compiled import compiled

_OUT, _IN, _OPEN = 0, 1, 2


@dataclass(frozen=True)
class _Nodes:
    """A column for each node, so that the compiled loops run along many nodes at once."""

    states: Array
    sizes: Array

    def __len__(self) -> int:
        return len(self.sizes)

    def at(self, places: Array) -> "_Nodes":
        return _Nodes(self.states.take(places, axis=1), self.sizes[places])


@compiled
def _linearize(
    ranked: Array,
    prices: Array,
    members: Array,
    is_open: Array,
    wanted: Array,
    unwanted: Array,
    peaks: Array,
    widths: Array,
    gains: Array,
    scratch: Array,
) -> None:
    """Find μ and D for each assortment and node, as `peaks` and `widths`, and add up the `gains`.

    A row of `ranked` lists an assortment's products, dearest first, and then −1.
    """
    nodes, sums, counts, fewest = range(len(wanted)), scratch[0], scratch[1], scratch[2]
    for row in range(len(ranked)):
        offered, peak, width = ranked[row, : ranked[row].argmin()], peaks[row], widths[row]
        sums[:] = counts[:] = width[:] = 0
        for product in offered:
            price = prices[row, product]
            for node in nodes:
                sums[node] += price * members[product, node]
                counts[node] += members[product, node]
                width[node] += is_open[product, node]
        for node in nodes:
            fewest[node] = counts[node] + max(width[node] - unwanted[node], 0.0)
            width[node] = counts[node] + min(width[node], wanted[node])
            mean = sums[node] / counts[node] if counts[node] else prices[row, -1]
            peak[node] = mean if counts[node] == fewest[node] else -np.inf
        for product in offered:
            price = prices[row, product]
            for node in nodes:
                total = sums[node] + price * is_open[product, node]
                count = counts[node] + is_open[product, node]
                is_allowed = (count > 0) & (count >= fewest[node]) & (count <= width[node])
                sums[node], counts[node] = total, count
                peak[node] = max(peak[node], total / count if is_allowed else -np.inf)
        for node in nodes:
            width[node] = max(width[node], 1.0)
        for product in offered:
            price = prices[row, product]
            for node in nodes:
                gains[product, node] += (price - peak[node]) / width[node]


@compiled
def _add_excesses(totals: Array, worth: Array, peaks: Array, weights: Array) -> None:
    """For each product and node, the weighted amounts by which its prices pass μ."""
    for row in range(len(worth)):
        for product in range(len(totals)):
            price = worth[row, product]
            if price > 0:
                for node in range(totals.shape[1]):
                    totals[product, node] += weights[row, node] * max(price - peaks[row, node], 0.0)


class SetTree:
    """The sets of at most `largest` products. A node is closed if it cannot pass `request.above`."""

    def __init__(self, request: Pricing, largest: int) -> None:
        self._request, offered = request, request.offered
        self._shelf, self._worth = offered.astype(float), request.prices[:, :-1] * offered
        order = np.argsort(np.where(offered, -self._worth, np.inf), axis=1)
        ranked = np.where(np.take_along_axis(offered, order, 1), order, -1)
        self._ranked = np.column_stack([ranked, np.full(len(ranked), -1)])
        states = np.full((offered.shape[1], largest + 1), _OPEN, np.int8)
        self._roots = _Nodes(states, np.arange(largest + 1))
        self._batch = max(8, min(512, 2**25 // offered.size))  # nodes between looks at the clock
        self._highest = -math.inf  # among the bounds of closed nodes
        self.found: list[int] = []  # sets that pass `above` and are not known

    def seconds_needed(self) -> float:
        """An estimate for `bound`, from a random sample of the nodes at each depth."""
        source, nodes, seconds, scale = np.random.default_rng(0), self._roots, 0.0, 1.0
        self._children(nodes.at([0]))  # compiling is not to be timed
        while nodes and seconds < LONGEST_SEARCH and not self._request.deadline.expired:
            sample = nodes.at(source.permutation(len(nodes))[: 4 * self._batch])
            scale *= len(nodes) / len(sample)
            start = time.thread_time()
            nodes = self._children(sample)
            seconds += scale * (time.thread_time() - start)
        return seconds

    def bound(self) -> float | None:
        """No set scores more. `None` if time ran out, or if the search ended at `found` sets."""
        waiting = [self._roots]
        while waiting:
            if self.found or self._request.deadline.expired:
                return None
            nodes = waiting.pop()
            while waiting and len(nodes) < self._batch:
                more = waiting.pop()
                nodes = _Nodes(
                    np.hstack([nodes.states, more.states]), np.hstack([nodes.sizes, more.sizes])
                )
            if len(nodes) > self._batch:
                nodes, later = map(nodes.at, np.split(np.arange(len(nodes)), [self._batch]))
                waiting.append(later)
            if children := self._children(nodes):
                waiting.append(children)
        return self._highest + self._rounding()

    def _rounding(self) -> float:
        """How far a computed bound can lie below the true one.

        The terms from one assortment come to at most three times its largest price, and each is
        rounded fewer than products + assortments + 8 times. The error in μ counts once more, and
        the sum is doubled to cover the terms of higher order.
        """
        largest = np.maximum(np.abs(self._worth).max(axis=1), np.abs(self._request.prices[:, -1]))
        return float(8 * (sum(self._shelf.shape) + 8) * 2.0**-53 * largest.sum())

    def _children(self, nodes: _Nodes) -> _Nodes:
        """Close each node, or split it on the product whose loss should lower its bound most."""
        request, count = self._request, len(nodes)
        members, is_open = ((nodes.states == state).astype(float) for state in (_IN, _OPEN))
        wanted = nodes.sizes - members.sum(axis=0)
        unwanted = is_open.sum(axis=0) - wanted
        (peaks, widths), gains = np.empty((2, len(self._shelf), count)), np.zeros(members.shape)
        inputs = (self._ranked, request.prices, members, is_open, wanted, unwanted)
        _linearize(*inputs, peaks, widths, gains, np.empty((3, count)))
        open_gains = np.where(nodes.states == _OPEN, gains, -np.inf)
        ordered = np.sort(np.ascontiguousarray(open_gains.T))[:, ::-1]
        is_taken = np.arange(len(gains)) < wanted[:, None]
        bounds = peaks.sum(axis=0) + (gains * members).sum(axis=0)
        bounds += ordered.sum(axis=1, where=is_taken)

        is_one_set, may_pass = (wanted == 0) | (unwanted == 0), bounds > request.above
        for node in np.flatnonzero(is_one_set & may_pass):
            mask = mask_of(members[:, node] + is_open[:, node] * wanted[node] > 0)
            if mask not in request.known:
                self.found.append(mask)
        is_split = may_pass & ~is_one_set
        self._highest = bounds[~is_split].max(initial=self._highest)

        # The bound would lose the product's lead in gain. And μ would fall where the product is
        # dear, which matters as far as the bound's own set falls short of D members there.
        split = np.flatnonzero(is_split)
        losses = open_gains.take(split, axis=1) - ordered[split, wanted[split].astype(int)]
        members = members.take(split, axis=1)
        shortfall = 1 - self._shelf @ (members + (losses > 0)) / widths.take(split, axis=1)
        weights = shortfall / (2 * self._shelf @ members + 2)
        losses[np.isfinite(losses) & (losses < 0)] = 0
        _add_excesses(losses, self._worth, peaks.take(split, axis=1), weights)
        children, places = nodes.at(split.repeat(2)), np.arange(2 * len(split))
        children.states[losses.argmax(axis=0).repeat(2), places] = np.where(places % 2, _IN, _OUT)
        return children
