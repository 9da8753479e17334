"""Quotients of Z3's terms. Z3 does far better on cross-multiplied polynomials than on division."""

from dataclasses import dataclass

import z3

from theory.claims.arithmetic import COMPARE
from theory.support.z3_terms import Term, all_of, choice, implication


def _times(left: Term, right: Term) -> Term:
    if left is None or right is None:
        return right if left is None else left
    return left * right


def _real(term: Term) -> Term:
    return z3.ToReal(term) if z3.is_int(term) else term


@dataclass(frozen=True)
class Ratio:
    """`top / bottom`, where `bottom` is positive wherever the number is `defined`; `None` is 1.

    `plain` is the same number written with division, from which an explanation is read.
    """

    top: Term
    bottom: Term
    defined: Term
    plain: Term

    @classmethod
    def of(cls, top: Term, bottom: Term = None) -> "Ratio":
        return cls(top, bottom, True, _real(top) if bottom is None else _real(top) / bottom)

    def _shares_bottom(self, other: "Ratio") -> bool:
        if self.bottom is None or other.bottom is None:
            return self.bottom is other.bottom
        return bool(self.bottom.eq(other.bottom))

    def _on_one_bottom(self, other: "Ratio") -> tuple[Term, Term, Term]:
        """Both tops, and the bottom."""
        if self._shares_bottom(other):
            return self.top, other.top, self.bottom
        bottom = _times(self.bottom, other.bottom)
        return _times(self.top, other.bottom), _times(other.top, self.bottom), bottom

    def __add__(self, other: "Ratio") -> "Ratio":
        own, theirs, bottom = self._on_one_bottom(other)
        return Ratio(
            own + theirs, bottom, all_of(self.defined, other.defined), self.plain + other.plain
        )

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom, self.defined, -self.plain)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __abs__(self) -> "Ratio":
        top, plain = (choice(term < 0, -term, term) for term in (self.top, self.plain))
        return Ratio(top, self.bottom, self.defined, plain)

    def __mul__(self, other: "Ratio") -> "Ratio":
        bottom, defined = _times(self.bottom, other.bottom), all_of(self.defined, other.defined)
        return Ratio(self.top * other.top, bottom, defined, self.plain * other.plain)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        top = _times(choice(other.top < 0, -self.top, self.top), other.bottom)
        defined = all_of(self.defined, other.defined, other.top != 0)
        return Ratio(top, _times(self.bottom, abs(other).top), defined, self.plain / other.plain)

    def only_if(self, test: Term) -> "Ratio":
        """This number where the test holds, and otherwise zero."""
        bottom = self.bottom
        if self.defined is not True and bottom is not None:
            bottom = choice(test, bottom, 0 * bottom + 1)
        top, plain = (choice(test, term, z3.simplify(0 * term)) for term in (self.top, self.plain))
        return Ratio(top, bottom, implication(test, self.defined), plain)

    def or_else(self, test: Term, other: "Ratio") -> "Ratio":
        """This number where the test holds, and otherwise the other."""
        own, theirs, bottom = self._on_one_bottom(other)
        plain = choice(test, self.plain, other.plain)
        return Ratio(choice(test, own, theirs), bottom, all_of(self.defined, other.defined), plain)

    def compared(self, relation: str, other: "Ratio") -> Term:
        """A comparison with an undefined side is false."""
        own, theirs, _ = self._on_one_bottom(other)
        return all_of(self.defined, other.defined, COMPARE[relation](own, theirs))


def total(ratios: list[Ratio]) -> Ratio:
    """Their sum, with equal bottoms gathered first to keep the degree low."""
    by_bottom: dict[int | None, Ratio] = {}
    for ratio in ratios:
        key = None if ratio.bottom is None else ratio.bottom.get_id()
        by_bottom[key] = by_bottom[key] + ratio if key in by_bottom else ratio
    first, *others = by_bottom.values()
    return sum(others, first)
