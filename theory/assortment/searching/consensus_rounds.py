"""Rounds of the relaxation by consensus on one node: when to strengthen it, and when to stop."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from theory.assortment.searching.annealing import improve
from theory.assortment.searching.layout import Layout
from theory.assortment.searching.multipliers.consensus import Consensus
from theory.assortment.searching.resources import ANNEALING_SWEEPS, ROUND_COST

if TYPE_CHECKING:
    from theory.assortment.searching.search import Node

TRIPLES_PER_PRODUCT = 3
_STEPS = 250
_MOST_ROUNDS = 40
_LEAST_GAIN = (0.1, 0.03)  # of the gap in a round, within a tree and before it
_PATIENCE = 3  # further rounds, for a bound that lags behind its estimate
_ENTRIES_PER_WORK = 20
_SINGLE_PRECISION = 500_000  # consensus cannot close a gap this much smaller than the terms
_TIGHT = 5  # a gap of so many times the noise is as good as none
# Vectors join when a round gains under this share of a gap that is far above the noise.
_SLOW_GAIN, _FAR_ABOVE_NOISE = 0.15, 30
_WORTH_VECTORS = 0.36  # they stay if they leave less of the gap than this
_MOST_FOR_A_TREE = 200  # undecided products
_RESERVE, _MOST_TRIES, _MOVED = 4, 6, 0.02


def _noise(node: "Node") -> int:
    return (node.goal() - node.problem.lowest()) // _SINGLE_PRECISION


class Rounds:
    """Values are in units of the gap that the node had at the start."""

    def __init__(self, node: "Node", scale: int) -> None:
        self._node, self._scale, self._maxima = node, scale, node.problem.priced({}).total
        layout = Layout(node.problem, scale)
        self.relaxation = Consensus(layout, node.prices, node.moments, node.vectors)

    @classmethod
    def run_for(cls, node: "Node") -> "Rounds | None":
        """The finished rounds, unless what is left to decide is too fine for single precision."""
        if (gap := node.gap()) < _noise(node):
            return None
        rounds = cls(node, gap)
        rounds._converge()
        return rounds if rounds._parts_close_values() else None

    @property
    def gap(self) -> float:
        return self.relaxation.bound - self._goal

    @property
    def _goal(self) -> float:
        return (self._node.goal() - self._maxima) / self._scale

    def _converge(self) -> None:
        node, relaxation, earlier, patience = self._node, self.relaxation, math.inf, _PATIENCE
        for _ in range(_MOST_ROUNDS):
            self._round()
            gap, excess = self.gap, relaxation.estimate - self._goal
            if not gap > 0 or node.search.deadline.expired:
                return
            gain, earlier = (earlier - relaxation.bound) / gap, relaxation.bound
            noise = _noise(node) / self._scale
            if gain < _SLOW_GAIN and excess > _FAR_ABOVE_NOISE * noise and self._vectors_pay():
                return
            if gain <= _LEAST_GAIN[node.effort > 0]:
                if not patience or 4 * excess > gap or gap < _TIGHT * noise:
                    return
                patience -= 1
            elif excess > 0:  # or else these triangles are enough, given time
                most = TRIPLES_PER_PRODUCT * len(relaxation.layout.products)
                relaxation.renew_triangles(most, is_thorough=node.effort > 0)

    def _vectors_pay(self) -> bool:
        """Try them once, before the tree. They make a node several times slower, so they must gain much."""
        node, linear = self._node, self.relaxation
        if node.has_tried_vectors or not node.effort:
            return False
        node.has_tried_vectors, self.relaxation = True, linear.copy()
        self.relaxation.add_vectors()
        if count := len(self.relaxation.vectors or ()):
            self._converge()
            is_tree_hopeless = count > _MOST_FOR_A_TREE or node.search.deadline.expired
            if self.gap < (1 if is_tree_hopeless else _WORTH_VECTORS) * (linear.bound - self._goal):
                return True
        self.relaxation = linear
        return False

    def _round(self) -> None:
        """Better multipliers, with a look for a better assortment meanwhile."""
        node, relaxation, layout = self._node, self.relaxation, self.relaxation.layout
        sweeps = min(ANNEALING_SWEEPS, 10 * len(layout.products)) // (1 if node.effort else 3)
        seed = node.search.seed + node.rounds + len(node.problem.tables)
        warmth = 0.1 if node.rounds % 2 else 0.2
        start, prices = relaxation.leaning(), relaxation.prices if relaxation.prices.any() else None
        annealed = node.search.start(partial(improve, layout, start, sweeps, warmth, seed, prices))
        relaxation.run(_STEPS, node.search.deadline)
        node.offer(annealed.result())
        node.rounds += 1
        node.search.spend(ROUND_COST + relaxation.size // _ENTRIES_PER_WORK)

    def _parts_close_values(self) -> bool:
        """If many assortments tie in single precision, these multipliers would bury what parts them."""
        if self.gap < 0 or self._node.problem.unit >= (whole_noise := _noise(self._node)):
            return True
        relaxation, noise = self.relaxation, whole_noise / self._scale
        count = len(relaxation.layout.products)
        if relaxation.vectors and self.gap < _TIGHT * noise:
            return 4 * self._isolate(_RESERVE * max(self.gap, noise)) >= count
        return self.gap >= noise or 4 * len(relaxation.clear_leaders(10 * noise)) >= 3 * count

    def _isolate(self, amount: float) -> int:
        """Make products lose this much by leaving the best assortment. Return how many can.

        A tight bound never falls below that assortment, so only fixing products ends the work. But
        the squares hide what each product would lose.
        """
        relaxation = self.relaxation
        is_offered = np.isin(relaxation.layout.products, [*self._node.hint])
        leads = np.where(is_offered, amount, -amount)
        for _ in range(_MOST_TRIES):
            relaxation.reserve(leads)
            relaxation.run(_STEPS, self._node.search.deadline)
            if self.gap < 0.8 * amount or self._node.search.deadline.expired:
                break
            leads = leads * (np.abs(relaxation.beliefs().chances - is_offered) < _MOVED)
        return int(np.count_nonzero(leads))
