"""Subsets as bit masks, and the zeta and Möbius transforms over them."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence

from theory.support.exact import Scalar

# A choice is the bit of the product bought, or this.
NO_PURCHASE = 0


def bits(mask: int) -> Iterator[int]:
    """The members of a set, each as a mask of one bit."""
    while mask:
        lowest = mask & -mask
        yield lowest
        mask ^= lowest


def indices(mask: int) -> list[int]:
    return [bit.bit_length() - 1 for bit in bits(mask)]


def renamed(mask: int, renaming: Sequence[int] | Mapping[int, int]) -> int:
    """The set once each product has moved to its new position."""
    return sum(1 << renaming[position] for position in indices(mask))


def submasks(mask: int) -> Iterator[int]:
    """All subsets, from the empty one upwards."""
    subset = 0
    while True:
        yield subset
        if subset == mask:
            return
        subset = (subset - mask) & mask


def sign(mask: int) -> int:
    """(−1) to the size of the set."""
    return -1 if mask.bit_count() & 1 else 1


def _transform(values: Sequence[Scalar], combine: Callable[..., Scalar]) -> list[Scalar]:
    # Each pass handles the lowest bit and rotates it to the top, so that it is two slices.
    result = list(values)
    for _ in range(len(result).bit_length() - 1):
        without, within = result[0::2], result[1::2]
        result = without + list(map(combine, within, without))
    return result


def subset_sums(values: Sequence[Scalar]) -> list[Scalar]:
    """g(S) = Σ f(X) over X ⊆ S, in n·2ⁿ⁻¹ additions.

    >>> subset_sums([1, 2, 4, 8])
    [1, 3, 5, 15]
    """
    return _transform(values, operator.add)


def subset_differences(values: Sequence[Scalar]) -> list[Scalar]:
    """The inverse of `subset_sums`."""
    return _transform(values, operator.sub)


def superset_sums(values: Sequence[Scalar]) -> list[Scalar]:
    """g(S) = Σ f(X) over X ⊇ S."""
    return subset_sums(values[::-1])[::-1]


def superset_differences(values: Sequence[Scalar]) -> list[Scalar]:
    """The inverse of `superset_sums`."""
    return subset_differences(values[::-1])[::-1]
