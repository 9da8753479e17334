"""Tables of one size as functions of some unknowns, none of which is negative."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from theory.subsets import NO_PURCHASE, bits
from theory.support.exact import Scalar, to_fast

Cell: TypeAlias = tuple[int, int]  # choice, assortment
Combination: TypeAlias = Sequence[tuple[Cell, Scalar]]  # a sum of cells, each with its factor
Polynomial: TypeAlias = Mapping[tuple[str, ...], Scalar]  # by the unknowns of each monomial
Rows: TypeAlias = dict[int, dict[int, Scalar]]  # by assortment and choice

UNIT: Polynomial = {(): to_fast(1)}


class Parameters(ABC):
    """
    Attributes
    ----------
    distributions, chances
        Groups of unknowns that sum to 1, and unknowns that are at most 1.
    are_odds
        Whether the unknowns are above zero, and have no upper limit.
    is_linear
        Whether every probability is linear in them.
    """

    names: Sequence[str]
    distributions: Sequence[Sequence[str]] = ()
    chances: Sequence[str] = ()
    are_odds = False
    is_linear = False

    @abstractmethod
    def ratio(self, combination: Combination) -> tuple[Polynomial, Polynomial]:
        """A sum of cells, as a numerator and a positive denominator."""

    @abstractmethod
    def rows(self, values: Sequence[Scalar]) -> Rows:
        """The assortments that are not empty, at values of the unknowns from any field."""

    def evident(self, combination: Combination, relation: str) -> bool | None:
        """Whether the sum stands in this relation to zero, if that needs no solver."""
        return None


def monomials(polynomial: Scalar, names: Sequence[str]) -> Polynomial:
    """FLINT's polynomial in these unknowns."""
    return {
        tuple(name for name, power in zip(names, powers) for _ in range(power)): factor
        for powers, factor in polynomial.terms()
    }


class FreeCells(Parameters):
    """Any choices at all on these assortments: an unknown for each cell."""

    is_linear = True

    def __init__(self, menus: Iterable[int]) -> None:
        self._choices = {menu: [*bits(menu), NO_PURCHASE] for menu in menus if menu}
        self.distributions = [
            [f"p_{choice}_{menu}" for choice in choices] for menu, choices in self._choices.items()
        ]
        self.names = [name for row in self.distributions for name in row]

    def ratio(self, combination: Combination) -> tuple[Polynomial, Polynomial]:
        # Nobody buys from the empty assortment, so its one cell is 1.
        return {(f"p_{c}_{menu}",) if menu else (): f for (c, menu), f in combination}, UNIT

    def rows(self, values: Sequence[Scalar]) -> Rows:
        each = iter(values)
        return {menu: {c: next(each) for c in choices} for menu, choices in self._choices.items()}
