"""The double description method: start from a simplex, and add one point at a time.

References
----------
Fukuda and Prodon, "Double description method revisited" (1996).
"""

from collections.abc import Iterator

import numpy as np

from theory.support.compiled import compiled
from theory.support.deadline import Deadline
from theory.support.hull.functions import Rows, combined, reduced

MAX_ENTRIES = 40_000_000
_STEPS_BETWEEN_CHECKS = 20_000_000


class TooLarge(Exception):
    """The facets would not fit in memory."""


@compiled
def _ones(word: np.uint64) -> np.uint64:
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return (word * np.uint64(0x0101010101010101)) >> np.uint64(56)


@compiled
def _list_close(zeros: Rows, facet: int, least: int, shared: Rows, close: Rows) -> int:
    """List the other facets that share at least so many points with this one."""
    shared[:] = 0
    for word in range(zeros.shape[0]):
        own = zeros[word, facet]
        for other in range(zeros.shape[1]):
            shared[other] += _ones(own & zeros[word, other])
    count = 0
    for other in range(zeros.shape[1]):
        if shared[other] >= least and other != facet:
            close[count] = other
            count += 1
    return count


@compiled
def _is_ridge(zeros: Rows, first: int, second: int, close: Rows, count: int) -> bool:
    """Two facets are neighbours unless a third holds all the points that they share."""
    for place in range(count):
        third, word = close[place], 0
        while word < zeros.shape[0] and not (
            zeros[word, first] & zeros[word, second] & ~zeros[word, third]
        ):
            word += 1
        if word == zeros.shape[0] and third != second:
            return False
    return True


@compiled
def _list_neighbours(
    zeros: Rows, facets: Rows, is_wanted: Rows, least: int, scratch: Rows, pairs: Rows
) -> tuple[int, int]:
    """Fill `pairs` while there is room. Returns how many facets are done, and how many pairs."""
    found, shared, close = 0, scratch[0], scratch[1]
    for done in range(len(facets)):
        if found + zeros.shape[1] > len(pairs):
            return done, found
        count = _list_close(zeros, facets[done], least, shared, close)
        for place in range(count):
            other = close[place]
            if is_wanted[other] and _is_ridge(zeros, facets[done], other, close, count):
                pairs[found, 0], pairs[found, 1] = facets[done], other
                found += 1
    return len(facets), found


def _words(is_zero: Rows) -> Rows:
    """The points of each facet as bits, with a row for each word and a column for each facet."""
    padded = np.pad(is_zero, ((0, 0), (0, -is_zero.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(np.ascontiguousarray(padded), axis=1).view(np.uint64).T)


class Cone:
    """The facets of the cone over the points added so far, as functions on all the points.

    `functions` span the linear functions. Only the points in `among` are to be added.
    """

    def __init__(self, functions: Rows, among: Rows, deadline: Deadline) -> None:
        order = np.concatenate([np.flatnonzero(among), np.flatnonzero(~among)])
        basis, pivots = reduced(functions[:, order])
        corners = [int(order[pivot]) for pivot in pivots if among[order[pivot]]]
        self.facets = basis[: len(corners), np.argsort(order)]
        self._dimension, self._added, self._deadline = len(corners), corners, deadline
        self._waiting = sorted({*np.flatnonzero(among).tolist()} - {*corners}, reverse=True)

    @property
    def is_finished(self) -> bool:
        return not self._waiting

    def grow(self, most_facets: float = np.inf) -> None:
        """Add points until none is left, or there are more than so many facets."""
        while self._waiting and len(self.facets) <= most_facets:
            self._deadline.check()
            self._add(self._waiting[-1])
            self._added.append(self._waiting.pop())

    def _add(self, point: int) -> None:
        values = self.facets[:, point]
        parts = [self.facets[values >= 0]]
        for cut, kept in self._neighbours(values < 0, values > 0):
            parts.append(combined(self.facets[cut], values[kept], self.facets[kept], values[cut]))
            if sum(part.size for part in parts) > MAX_ENTRIES:
                raise TooLarge
        self.facets = np.concatenate(parts)

    def _neighbours(self, is_cut: Rows, is_kept: Rows) -> Iterator[tuple[Rows, Rows]]:
        zeros, count = _words(self.facets[:, self._added] == 0), len(self.facets)
        scratch, pairs = np.empty((2, count), np.int64), np.empty((4 * count, 2), np.int64)
        waiting, batch = np.flatnonzero(is_cut), 1 + _STEPS_BETWEEN_CHECKS // zeros.size
        while len(waiting):
            self._deadline.check()
            done, found = _list_neighbours(
                zeros, waiting[:batch], is_kept, self._dimension - 2, scratch, pairs
            )
            waiting = waiting[done:]
            yield pairs[:found, 0], pairs[:found, 1]
