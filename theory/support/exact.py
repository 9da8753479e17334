"""Exact numbers to and from text, at lengths that `int` and `str` refuse."""

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from theory.support.errors import InputError, quoted

__all__ = ["Number", "exact", "exact_text"]

Number: TypeAlias = int | float | str | Fraction | Decimal
# An element of any field: a rational, a polynomial in symbolic weights, a solver's term.
Scalar: TypeAlias = Any

MAX_DIGITS = 100_000

_RATIO = re.compile(r"([+-]?)([0-9]+) */ *([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


def exact(value: Number) -> Fraction:
    """Read a number exactly. A float stands for the decimal that it prints as.

    >>> exact("1/3") + exact(0.1)
    Fraction(13, 30)
    """
    if type(value) is Fraction:
        return value
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Real):
        raise InputError(f"{quoted(value)} is not a number")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return _parse(str(value).strip())


def _parse(text: str) -> Fraction:
    if ratio := _RATIO.fullmatch(text):
        numerator, denominator = _integer(ratio[2]), _integer(ratio[3])
        if not denominator:
            raise InputError(f"{quoted(text)} divides by zero")
        return Fraction(-numerator if ratio[1] == "-" else numerator, denominator)
    if not (decimal := _DECIMAL.fullmatch(text)):
        raise InputError(f"{quoted(text)} is not a number")
    sign, whole, places, exponent = decimal.groups("")
    if len(exponent) > 9 or abs(shift := int(exponent or 0) - len(places)) > MAX_DIGITS:
        raise InputError(f"{quoted(text)} is past the limit of {MAX_DIGITS:,} digits")
    digits = _integer(whole + places) * (-1 if sign == "-" else 1)
    return Fraction(digits * 10**shift) if shift >= 0 else Fraction(digits, 10**-shift)


def _integer(digits: str) -> int:
    if len(digits) > MAX_DIGITS:
        raise InputError(f"{quoted(digits, 20)} is past the limit of {MAX_DIGITS:,} digits")
    return int(digits) if len(digits) < 600 else int(fmpz(digits))


def exact_text(value: Fraction | int) -> str:
    """Write a rational in full, as `exact` reads it.

    >>> exact_text(Fraction(2, 6)), len(exact_text(10**5000))
    ('1/3', 5001)
    """
    return str(to_fast(value))


def readable(value: Scalar) -> str:
    """A number for people: exact where that is short, and otherwise marked as rounded."""
    if not isinstance(value, Fraction | int):
        return str(value)
    if value.numerator.bit_length() + value.denominator.bit_length() <= 72:
        return str(value)
    return f"≈{rounded(value)}"


def rounded(value: Fraction | int) -> str:
    """Ten significant digits, at any magnitude."""
    return f"{Context(prec=10).divide(Decimal(value.numerator), Decimal(value.denominator)):g}"


def to_fast(value: Fraction | int) -> Scalar:
    """The same number as a FLINT rational, whose arithmetic is about ten times quicker."""
    return fmpq(value.numerator, value.denominator)


def from_fast(value: Scalar) -> Scalar:
    """Undo `to_fast`. Other kinds of number pass through."""
    if isinstance(value, fmpq):
        return Fraction(int(value.p), int(value.q))
    return Fraction(value) if isinstance(value, int) else value


def total(values: Iterable[Fraction]) -> Fraction:
    """The exact sum; quick also for numbers of thousands of digits."""
    return Fraction(from_fast(sum(map(to_fast, values))))


def common_denominator(values: Iterable[Fraction]) -> int:
    return math.lcm(*{value.denominator for value in values})
