"""Linear functions as rows of whole numbers, in machine words for as long as those are exact."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

Key = TypeVar("Key")
Rows: TypeAlias = NDArray[Any]

# Below this, the difference of two products fits in 64 bits.
_SMALL = 2**31


def exact_rows(rows: Any) -> Rows:
    """The rows as machine words if they are small, and otherwise as Python's integers."""
    array = rows if isinstance(rows, np.ndarray) else np.array(rows, object)
    is_small = not array.size or max(array.max(), -array.min()) < _SMALL
    return array.astype(np.int64 if is_small else object, copy=False)


def primitive(rows: Rows) -> Rows:
    """Each row divided by the greatest common divisor of its entries."""
    divisors = np.maximum(abs(np.gcd.reduce(rows, axis=1, initial=0)), 1)
    return exact_rows(rows // divisors[:, None])


def combined(first: Rows, first_factors: Rows, second: Rows, second_factors: Rows) -> Rows:
    """Row by row, first·factor − second·factor, made primitive."""
    return primitive(first * first_factors[:, None] - second * second_factors[:, None])


def rank(rows: Rows) -> int:
    return int(fmpz_mat(rows.tolist()).rank()) if rows.size else 0


def reduced(rows: Rows) -> tuple[Rows, list[int]]:
    """A basis of the rows' span and its pivots: each row is positive at one, and zero at the rest."""
    if not rows.size:
        return rows[:0], []
    echelon, denominator, count = fmpz_mat(rows.tolist()).rref()
    width, sign = rows.shape[1], 1 if denominator > 0 else -1
    entries = [sign * int(entry) for entry in echelon.entries()[: count * width]]
    basis = primitive(exact_rows(entries).reshape(count, width))
    return basis, (basis != 0).argmax(axis=1).tolist()


def orbit(
    rows: Rows,
    orders: Sequence[Rows],
    keys_of: Callable[[Rows], list[Key]],
    normalized: Callable[[Rows], Rows] = lambda rows: rows,
    watch: Callable[[int], None] = lambda count: None,
) -> set[Key]:
    """The keys of all that these orders of the columns make of the rows, in any number of steps.

    `watch` is told how many there are so far, and may raise.
    """
    found = set(keys_of(rows))
    while orders and len(rows):
        watch(len(found))
        images = normalized(np.concatenate([rows[:, order] for order in orders]))
        fresh = {key: place for place, key in enumerate(keys_of(images)) if key not in found}
        found.update(fresh)
        rows = images[list(fresh.values())]
    return found
