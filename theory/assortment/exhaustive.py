"""Trying every assortment, in compiled whole-number arithmetic of any length."""

import math
from typing import Any

import numpy as np

from theory.assortment.searching.layout import starts
from theory.assortment.trusted.scaling import whole_gains, whole_rows
from theory.model import Model
from theory.support.compiled import compiled
from theory.support.deadline import Deadline
from theory.support.errors import InputError

MAX_PRODUCTS = 30
_WORK_BETWEEN_POLLS = 1 << 25


def _limbs(numbers: list[int], width: int, count: int) -> Any:
    """Each number as digits in base 2^width, lowest first; the last digit carries the sign."""
    digits = [
        [number >> width * place & (1 << width) - 1 for place in range(count - 1)]
        + [number >> width * (count - 1)]
        for number in numbers
    ]
    return np.array(digits, np.int64).reshape(len(numbers), count)


def best_by_enumeration(model: Model, deadline: Deadline) -> tuple[list[int] | None, bool]:
    """The best feasible assortment met, and whether all were tried."""
    if (size := len(model.products)) > MAX_PRODUCTS:
        raise InputError(f"the exhaustive method is limited to {MAX_PRODUCTS} products, not {size}")
    gains, rows = whole_gains(model)[0], whole_rows(model)
    common = math.lcm(*range(1, 1 + max(map(len, gains))))
    # Digits are narrow enough that no sum of them overflows, so carries wait for comparisons.
    width = 60 - (common * (len(gains) + size + 1)).bit_length()
    if width < 1:
        raise InputError("the exhaustive method cannot take so many types with sets so large")
    entries = sorted((p, t, gain) for t, members in enumerate(gains) for p, gain in members.items())
    factors = [row.factors.get(product, 0) for product in range(size) for row in rows]
    limits = [row.limit for row in rows]
    digits = 1 + max((gain for *_, gain in entries), default=0).bit_length() // width
    row_digits = 1 + max(map(abs, [0, *factors, *limits])).bit_length() // width
    types = (
        starts(
            np.bincount([p for p, *_ in entries], minlength=size).tolist()
            if entries
            else [0] * size
        ),
        np.array([t for _, t, _ in entries], np.int64),
        _limbs([gain for *_, gain in entries], width, digits),
        np.array([common // max(1, count) for count in range(size + 1)], np.int64),
        np.zeros((len(gains), digits), np.int64),
        np.zeros(len(gains), np.int64),
    )
    limited = (_limbs(factors, width, row_digits), _limbs(limits, width, row_digits))
    lead, best = np.zeros(digits, np.int64), np.array([0 if min(limits, default=0) >= 0 else -1])
    stride = max(1, _WORK_BETWEEN_POLLS // (1 + digits * len(entries) // max(1, size) + len(rows)))
    is_complete = True
    for first in range(1, 1 << size, stride):
        if not (is_complete := not deadline.expired):
            break
        _walk(types, limited, lead, best, width, first, min(first + stride, 1 << size))
    return (None if best[0] < 0 else [p for p in range(size) if best[0] >> p & 1]), is_complete


@compiled
def _walk(types: Any, rows: Any, lead: Any, best: Any, width: int, first: int, last: int) -> None:
    """Gray code: one product switches at a time. `lead` is the value less the best value less 1."""
    begin, type_of, gains, shares, sums, counts = types
    factors, slacks = rows
    if first == 1:
        lead[0] = -1
    for step in range(first, last):
        product, offered = 0, step ^ step >> 1
        while not step >> product & 1:
            product += 1
        sign = 1 if offered >> product & 1 else -1
        for digit in range(len(lead)):
            change = 0
            for k in range(begin[product], begin[product + 1]):
                count, before = counts[type_of[k]], sums[type_of[k], digit]
                after = sums[type_of[k], digit] = before + sign * gains[k, digit]
                change += after * shares[count + sign] - before * shares[count]
            lead[digit] += change
        for k in range(begin[product], begin[product + 1]):
            counts[type_of[k]] += sign
        is_feasible = True
        for row in range(len(slacks)):
            carry = 0
            for digit in range(slacks.shape[1]):
                slacks[row, digit] -= sign * factors[product * len(slacks) + row, digit]
                carry = slacks[row, digit] + (carry >> width)
            is_feasible &= carry >= 0
        carry = 0
        for digit in range(len(lead)):
            carry = lead[digit] + (carry >> width)
        if is_feasible and (carry >= 0 or best[0] < 0):
            best[0] = offered
            for digit in range(len(lead)):
                lead[digit] = 0 if digit else -1
