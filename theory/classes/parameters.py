"""Tables of one size as functions of some unknowns, none of which is negative."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from theory.subsets import NO_PURCHASE, bits
from theory.support.exact import Scalar
from theory.support.rational_functions import NOT_NEGATIVE, Interval

Cell: TypeAlias = tuple[int, int]  # choice, assortment
Combination: TypeAlias = Sequence[tuple[Cell, Scalar]]  # a sum of cells, each with its factor
Polynomial: TypeAlias = Mapping[tuple[str, ...], Scalar]  # by the unknowns of each monomial
Rows: TypeAlias = dict[int, dict[int, Scalar]]  # by assortment and choice


class Parameters(ABC):
    """
    Attributes
    ----------
    distributions
        Groups of unknowns that sum to 1.
    bounds
        Where each unknown lies.
    is_linear
        Whether every probability is linear in them. Only then is `expanded` asked.
    """

    names: Sequence[str]
    distributions: Sequence[Sequence[str]] = ()
    bounds: Interval = NOT_NEGATIVE
    is_linear = False

    @abstractmethod
    def rows(self, values: Sequence[Scalar]) -> Rows:
        """The assortments that are not empty, at values of the unknowns from any field."""

    def expanded(self, combination: Combination) -> Polynomial:
        """A sum of cells, in the unknowns."""
        raise NotImplementedError


def cell_name(cell: Cell) -> str:
    return f"p_{cell[0]}_{cell[1]}".replace("-", "u")


class FreeCells(Parameters):
    """Any choices at all on these assortments: an unknown for each cell."""

    is_linear = True

    def __init__(self, menus: Iterable[int]) -> None:
        self._choices = {menu: [*bits(menu), NO_PURCHASE] for menu in menus if menu}
        self.distributions = [
            [cell_name((choice, menu)) for choice in row] for menu, row in self._choices.items()
        ]
        self.names = [name for row in self.distributions for name in row]

    def expanded(self, combination: Combination) -> Polynomial:
        # Nobody buys from the empty assortment, so its one cell is 1.
        return {(cell_name(cell),) if cell[1] else (): factor for cell, factor in combination}

    def rows(self, values: Sequence[Scalar]) -> Rows:
        each = iter(values)
        return {menu: {c: next(each) for c in choices} for menu, choices in self._choices.items()}
