"""Where a sum or a product lies, from where its parts do."""

from collections.abc import Iterable

from theory.support.exact import Scalar, to_fast
from theory.support.rational_functions import Interval

ANYWHERE = Interval()


def point(value: Scalar) -> Interval:
    return Interval(value, value)


def signs_in(where: Interval, origin: Scalar = 0) -> set[int]:
    """The signs that a number in the interval can have, once `origin` is subtracted."""
    low, high, excludes_low, excludes_high = where
    from_below = low is None or low < origin or (low == origin and not excludes_low)
    from_above = high is None or high > origin or (high == origin and not excludes_high)
    possible = {
        -1: low is None or low < origin,
        0: from_below and from_above,
        1: high is None or high > origin,
    }
    return {sign for sign, is_possible in possible.items() if is_possible}


def is_empty(where: Interval) -> bool:
    if where.low is None or where.high is None:
        return False
    is_open = where.excludes_low or where.excludes_high
    return bool(where.low > where.high or (where.low == where.high and is_open))


def scaled(where: Interval, factor: Scalar) -> Interval:
    """By a factor other than zero."""
    low, high = (None if end is None else end * factor for end in where[:2])
    if factor > 0:
        return Interval(low, high, where.excludes_low, where.excludes_high)
    return Interval(high, low, where.excludes_high, where.excludes_low)


def of_sum(parts: Iterable[Interval]) -> Interval:
    lows, highs, open_below, open_above = zip(point(to_fast(0)), *parts)
    low, high = (None if any(end is None for end in ends) else sum(ends) for ends in (lows, highs))
    return Interval(low, high, any(open_below), any(open_above))


def of_product(left: Interval, right: Interval) -> Interval:
    for one, other in ((left, right), (right, left)):
        if 1 not in signs_in(one) and -1 in signs_in(one):
            return scaled(of_product(scaled(one, -1), other), -1)
    if -1 in signs_in(left) | signs_in(right):
        return ANYWHERE
    is_positive = 0 not in signs_in(left) | signs_in(right)
    low: Scalar = left.low
    low *= right.low
    if left.high is None or right.high is None:
        return Interval(low, None, is_positive and not low)
    high = left.high * right.high
    is_open = bool(high) and (left.excludes_high or right.excludes_high)
    return Interval(low, high, is_positive and not low, is_open)


def of_reciprocal(where: Interval) -> Interval:
    """Of a number that is known to be positive."""
    if where.low is None or where.low <= 0:
        return Interval(to_fast(0), None, True)
    return Interval(to_fast(0), 1 / where.low, True, where.excludes_low)


def of_either(one: Interval, other: Interval) -> Interval:
    def lower(first: Interval, second: Interval) -> tuple[Scalar | None, bool]:
        if first.low is None or second.low is None:
            return None, False
        return min((first.low, first.excludes_low), (second.low, second.excludes_low))

    low, excludes_low = lower(one, other)
    depth, excludes_high = lower(scaled(one, -1), scaled(other, -1))
    return Interval(low, None if depth is None else -depth, excludes_low, excludes_high)
