"""What was read from a source, and how."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from empirics.sales import Sales
from theory.support.display import Block, Displayable, Grid
from theory.universe import Universe

__all__ = ["Description", "describe"]


def _count(value: float) -> int | float:
    return round(value) if abs(value - round(value)) < 1e-9 else float(value)


@dataclass(frozen=True)
class Description(Displayable):
    """`sales` and `offers` count, for each product, the choices of it and those made with it on offer.

    No purchase is `None`. Where the data are probabilities, each assortment counts as one choice.
    """

    choices: int | float
    assortments: int
    sales: Mapping[str | None, int | float]
    offers: Mapping[str, int | float]
    assumed: tuple[str, ...]

    def _labelled(self) -> dict[str, int | float]:
        label = Universe(self.offers).label
        return {label(choice): count for choice, count in self.sales.items()}

    def to_dict(self) -> dict[str, Any]:
        return {
            "choices": self.choices,
            "assortments": self.assortments,
            "sales": self._labelled(),
            "offers": dict(self.offers),
            "assumed": list(self.assumed),
        }

    def _blocks(self) -> list[Block]:
        rows = [
            [name, f"{count:,.10g}", f"{self.offers.get(name, self.choices):,.10g}"]
            for name, count in self._labelled().items()
        ]
        totals = f"Choices: {self.choices:,.10g}. Assortments: {self.assortments:,}."
        return [*self.assumed, totals, Grid(["choice", "sales", "on offer in"], rows)]


def describe(sales: Sales) -> Description:
    """The totals of some sales, and what their reader assumed.

    >>> from csm_workbench import read_sales
    >>> describe(read_sales("examples/till.csv")).to_dict()["sales"]["latte"]
    964
    """
    merged = sales.merged()
    sold, offers = merged.counts.sum(axis=0), merged.counts.sum(axis=1) @ merged.offered
    return Description(
        _count(merged.choices),
        len(merged.offered),
        dict(zip([*sales.products, None], map(_count, sold))),
        dict(zip(sales.products, map(_count, offers))),
        sales.reading.assumed if sales.reading else (),
    )
