"""Compiled Douglas–Rachford splitting between the tables' distributions and their consensus.

A distribution over a table's patterns is held as its moments: for each subset of the scope, the
mean of (−1)^(how many of it are offered). The map between the two is orthogonal, so both projections
have closed forms. Tables of one width lie side by side in a block, so that the loops use SIMD.
"""

from typing import Any, NamedTuple

import numpy as np

from theory.assortment.searching.multipliers.vectors import Vectors, approach
from theory.support.compiled import compiled
from theory.support.deadline import Deadline

_OVERSHOOT = np.float32(1.8)
_NEWTON_STEPS = 3
_ROW_PASSES = 2
_VECTOR_SWEEPS = 2
_BLOCK_ENTRIES, _LEAST_LANES = 2048, 16  # a block stays in the first cache
_STEPS_AT_ONCE = 25  # between two looks at the deadline
_ZERO, _ONE = np.float32(0), np.float32(1)


class _Blocks(NamedTuple):
    """Entry `start + subset × lanes + lane` belongs to a block's table `lane`."""

    shapes: Any  # for each block: its start, its tables' length, its lanes, and its first table
    moment: Any  # of each entry
    state: Any
    projected: Any
    threshold: Any  # of each table's last projection
    first_edge: int  # the vectors' entries start here


class Rows(NamedTuple):
    """Σ factor × moment ≤ limit, over the moments of single products."""

    start: Any
    moment: Any
    factor: Any
    limit: Any
    price: Any

    def charges(self, moments: int) -> Any:
        amounts = np.repeat(self.price, np.diff(self.start)) * self.factor
        return np.bincount(self.moment, amounts, moments)


class Splitting:
    """Tables come width by width, each with an entry for every subset of its scope.

    The vectors' edges come last, with one entry each.

    Parameters
    ----------
    counts
        How many tables have each width.
    subset
        For each entry, the number of its subset. The empty set has number 0.
    gains
        For each subset, its coefficient in the objective.
    """

    def __init__(self, counts: dict[int, int], subset: Any, gains: Any, vectors: Vectors) -> None:
        self.subset, self.gains, self._holders = subset, gains, np.bincount(subset)
        shapes, order, entry, table = [], [], 0, 0
        for width, count in counts.items():
            most = max(_LEAST_LANES, _BLOCK_ENTRIES >> width)
            for lanes in (min(most, count - first) for first in range(0, count, most)):
                shapes.append((entry, 1 << width, lanes, table))
                order.append(entry + np.arange(lanes << width).reshape(lanes, -1).T.ravel())
                entry, table = entry + (lanes << width), table + lanes
        order.append(np.arange(entry, len(subset)))
        self._vectors, self._first_edge = vectors, entry
        self._shapes, self._order = np.array(shapes), np.concatenate(order)
        self._thresholds = np.zeros(table, np.float32)

    def run(
        self,
        moments: Any,
        multipliers: Any,
        rows: Rows,
        stiffness: float,
        steps: int,
        deadline: Deadline,
    ) -> tuple[Any, Any, Any]:
        """Improve the subsets' moments, the entries' multipliers and the rows' prices.

        `multipliers` has only the tables' entries. An edge starts with the rest of its subset's gain.
        """
        in_tables, on_edges = np.split(self.subset, [self._first_edge])
        held = np.bincount(in_tables, multipliers) + rows.charges(len(self.gains))
        multipliers = np.append(multipliers, (self.gains - held)[on_edges])
        subset, order, gains = self.subset, self._order, self.gains / stiffness
        state = np.where(subset, moments[subset] + multipliers / stiffness, 0)[order]
        state, single_gains, shares = (
            part.astype(np.float32) for part in (state, gains, 1 / self._holders)
        )
        ids, projected = subset[order].astype(np.uint32), np.zeros_like(state)
        blocks = _Blocks(self._shapes, ids, state, projected, self._thresholds, self._first_edge)
        rows = rows._replace(price=rows.price / stiffness)
        scratch = np.zeros((2, _BLOCK_ENTRIES), np.float32)
        agreed = np.zeros_like(shares)
        for first in range(0, steps, _STEPS_AT_ONCE):
            last = min(steps, first + _STEPS_AT_ONCE)
            _iterate(
                blocks, self._vectors, rows, single_gains, shares, agreed, scratch, first, last
            )
            if deadline.expired:
                break
        # The last consensus again in double precision, so that the multipliers add up.
        reflected = np.zeros(len(subset))
        reflected[order] = 2 * projected - state
        gains -= rows.charges(len(gains))
        agreed = (np.bincount(subset, reflected) + gains) / self._holders
        agreed[0], multipliers = 1, np.where(subset, agreed[subset] - reflected, 0)
        return agreed, stiffness * multipliers, stiffness * rows.price


@compiled
def _iterate(
    blocks: _Blocks,
    vectors: Vectors,
    rows: Rows,
    gains: Any,
    shares: Any,
    agreed: Any,
    scratch: Any,
    first_step: int,
    last_step: int,
) -> None:
    """`shares` is one over the number of tables that hold each moment; `agreed` gets the consensus."""
    shapes, moment, state, projected, threshold, first_edge = blocks
    for step in range(first_step, last_step):
        if step:
            _move_state(blocks, agreed)
        for i in range(len(agreed)):
            agreed[i] = gains[i]
        for block in range(len(shapes)):
            start, size, lanes, first = shapes[block]
            end = start + size * lanes
            old, new, ids = state[start:end], projected[start:end], moment[start:end]
            _project(old, new, size, threshold[first : first + lanes], scratch)
            for j in range(lanes, len(ids)):
                agreed[ids[j]] += new[j] + new[j] - old[j]
        old, new, ids = state[first_edge:], projected[first_edge:], moment[first_edge:]
        approach(vectors, old, new, scratch[0, : vectors.rows.shape[1]], _VECTOR_SWEEPS)
        for j in range(len(ids)):
            agreed[ids[j]] += new[j] + new[j] - old[j]
        for i in range(len(agreed)):
            agreed[i] *= shares[i]
        _meet_rows(rows, shares, agreed)


@compiled
def _move_state(blocks: _Blocks, agreed: Any) -> None:
    """Move each entry by how far its projection is from the consensus."""
    shapes, moment, state, projected, _, first_edge = blocks
    old, new, ids = state[first_edge:], projected[first_edge:], moment[first_edge:]
    for j in range(len(ids)):
        old[j] += _OVERSHOOT * (agreed[ids[j]] - new[j])
    for block in range(len(shapes)):
        start, size, lanes, _ = shapes[block]
        start, end = start + lanes, start + size * lanes
        old, new, ids = state[start:end], projected[start:end], moment[start:end]
        for j in range(len(ids)):
            old[j] += _OVERSHOOT * (agreed[ids[j]] - new[j])


@compiled
def _project(moments: Any, nearest: Any, size: int, threshold: Any, scratch: Any) -> None:
    """The moments of the nearest distribution. Newton's method finds what all chances give up."""
    lanes, share = len(threshold), np.float32(1 / size)
    excess, support = scratch[0, :lanes], scratch[1, :lanes]
    for j in range(len(moments)):
        nearest[j] = moments[j] * share
    _hadamard(nearest, size, lanes)
    for _ in range(_NEWTON_STEPS):
        for j in range(lanes):
            excess[j], support[j] = -1, 0
        for pattern in range(size):
            chances = nearest[pattern * lanes : (pattern + 1) * lanes]
            for j in range(lanes):
                above = chances[j] - threshold[j]
                excess[j] += max(above, _ZERO)
                support[j] += np.float32(above > 0)
        for j in range(lanes):
            threshold[j] += excess[j] / max(support[j], _ONE)
    for pattern in range(size):
        chances = nearest[pattern * lanes : (pattern + 1) * lanes]
        for j in range(lanes):
            chances[j] = max(chances[j] - threshold[j], _ZERO)
    _hadamard(nearest, size, lanes)


@compiled
def _hadamard(values: Any, size: int, lanes: int) -> None:
    half = 1
    while half < size:
        for start in range(0, size, 2 * half):
            low = values[start * lanes : (start + half) * lanes]
            high = values[(start + half) * lanes : (start + 2 * half) * lanes]
            for j in range(half * lanes):
                low[j], high[j] = low[j] + high[j], low[j] - high[j]
        half *= 2


@compiled
def _meet_rows(rows: Rows, shares: Any, agreed: Any) -> None:
    """Project the consensus on the rows, one price at a time. The first pass charges the old ones."""
    start, moment, factor, limit, price = rows
    for turn in range(1 + _ROW_PASSES):
        for row in range(len(limit)):
            change = price[row]
            if turn:
                excess, stiffness = -limit[row], 1e-30
                for k in range(start[row], start[row + 1]):
                    excess += factor[k] * agreed[moment[k]]
                    stiffness += factor[k] * factor[k] * shares[moment[k]]
                change = max(-price[row], excess / stiffness)
                price[row] += change
            for k in range(start[row], start[row + 1]):
                agreed[moment[k]] -= change * factor[k] * shares[moment[k]]
