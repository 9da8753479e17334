"""Choice tables: the probability of each choice from some or all assortments."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, Self, TypeAlias, TypeVar

from theory.subsets import NO_PURCHASE, bits
from theory.support.display import Block, Displayable, Grid
from theory.support.errors import InputError, quoted
from theory.support.exact import Number, exact, exact_text, readable, total
from theory.universe import Universe, braces

__all__ = ["ChoiceTable"]

MAX_FULL_TABLE = 16

_Names = TypeVar("_Names", bound=Iterable[str])
Rows: TypeAlias = Mapping[_Names, Mapping[Any, Number]]
MaskRows: TypeAlias = dict[int, dict[int, Fraction]]

_ZERO = Fraction(0)


class RowError(InputError):
    """Bad input in the choices from one assortment; a reader adds where that was."""

    def __init__(self, assortment: tuple[str, ...], cause: str) -> None:
        super().__init__(f"assortment {braces(assortment)}: {cause}")
        self.assortment = frozenset(assortment)


def require_tabulable(size: int) -> None:
    if size > MAX_FULL_TABLE:
        raise InputError(f"a full table is limited to {MAX_FULL_TABLE} products, not {size}")


def decimal_rounding(values: Iterable[Fraction]) -> Fraction:
    """Half a unit in the last place, if the values look like rounded decimals; otherwise zero."""
    denominators = {value.denominator for value in values}
    for places in range(40):
        if all(10**places % denominator == 0 for denominator in denominators):
            # Beyond twelve places the values are floats, whose errors add up.
            return Fraction(5, 10 ** (min(places, 12) + 1)) if places > 1 else _ZERO
    return _ZERO


class ChoiceTable(Displayable):
    """Exact choice probabilities. `None` stands for no purchase.

    Parameters
    ----------
    products
        The names of all products.
    rows
        For each assortment, the probability of each choice. An omitted product has probability
        zero, and an omitted `None` takes the remainder.
    tolerance
        How far each given probability may lie from the true one, for rounded data.

    Examples
    --------
    >>> table = ChoiceTable(["tea", "coffee"], {("tea",): {"tea": "2/3"}})
    >>> table.probability(None, ["tea"]), table.is_full
    (Fraction(1, 3), False)
    """

    def __init__(self, products: Iterable[str], rows: Rows[_Names], tolerance: Number = 0) -> None:
        self._universe = Universe(products)
        self._tolerance = exact(tolerance)
        if not 0 <= self._tolerance < 1:
            raise InputError(f"the tolerance must be at least 0 and below 1, not {tolerance}")
        self._rows: MaskRows = {0: {NO_PURCHASE: Fraction(1)}}
        self._counts: dict[int, dict[int, int]] | None = None
        self._remainders: set[int] = set()  # assortments whose no-purchase cell was not given
        for assortment, row in self._by_mask(rows):
            completed = self._completed(assortment, row)
            if assortment:  # the empty one stays exactly 1, whatever the tolerance
                self._rows[assortment] = completed

    @classmethod
    def from_counts(
        cls, products: Iterable[str], rows: Rows[_Names], tolerance: Number = 0
    ) -> Self:
        """The exact frequencies of counted choices. Assortments without a choice are left out."""
        table = cls(products, {}, tolerance)
        table._counts = {}
        for assortment, row in table._by_mask(rows):
            if any(count.denominator != 1 for count in row.values()):
                raise RowError(table._universe.names(assortment), "counts must be whole numbers")
            if customers := sum(row.values()):
                choices = [*bits(assortment), NO_PURCHASE]
                table._counts[assortment] = {c: int(row.get(c, 0)) for c in choices}
                table._rows[assortment] = {c: row.get(c, _ZERO) / customers for c in choices}
        return table

    @classmethod
    def _from_masks(cls, products: Iterable[str], rows: MaskRows) -> Self:
        """Wrap complete rows that are valid by construction."""
        table = cls(products, {})
        table._rows.update(rows)
        return table

    def _by_mask(self, rows: Rows[_Names]) -> Iterator[tuple[int, dict[int, Fraction]]]:
        seen = set()
        for names, row in rows.items():
            assortment = self._universe.mask(names)
            try:
                if assortment in seen:
                    raise InputError("it is listed twice")
                seen.add(assortment)
                cells = dict(self._cell(assortment, *item) for item in row.items())
            except InputError as error:
                raise RowError(self._universe.names(assortment), str(error)) from None
            yield assortment, cells

    def _cell(self, assortment: int, choice: str | None, value: Number) -> tuple[int, Fraction]:
        bit, number = self._universe.choice_bit(choice), exact(value)
        if bit & ~assortment:
            raise InputError(f"{quoted(choice)} was chosen but not offered")
        if number.numerator < 0:
            raise InputError(f"{readable(number)} is negative")
        return bit, number

    def _completed(self, assortment: int, given: dict[int, Fraction]) -> dict[int, Fraction]:
        row = {product: given.get(product, _ZERO) for product in bits(assortment)}
        remainder = 1 - total(row.values())
        row[NO_PURCHASE] = given.get(NO_PURCHASE, max(remainder, _ZERO))
        if NO_PURCHASE not in given:
            self._remainders.add(assortment)
        excess = row[NO_PURCHASE] - remainder
        cells = assortment.bit_count() + (NO_PURCHASE in given)
        if abs(excess) > self._tolerance * cells:
            cause = f"the probabilities sum to {readable(1 + excess)}, not 1"
            if abs(excess) <= (rounding := decimal_rounding(row.values())) * cells:
                cause += f"; if they are rounded, pass --tolerance {float(rounding):g}"
            raise RowError(self._universe.names(assortment), cause)
        return row

    @property
    def products(self) -> tuple[str, ...]:
        return self._universe.products

    @property
    def tolerance(self) -> Fraction:
        return self._tolerance

    @property
    def assortments(self) -> tuple[tuple[str, ...], ...]:
        """The non-empty assortments that the table covers."""
        return tuple(self._universe.names(mask) for mask in self._rows if mask)

    @property
    def is_full(self) -> bool:
        return len(self._rows) == 1 << self._universe.size

    @property
    def has_counts(self) -> bool:
        return self._counts is not None

    def _observed(self, assortment: Iterable[str]) -> int:
        mask = self._universe.mask(assortment)
        if mask not in self._rows:
            raise InputError(f"the table has no assortment {braces(self._universe.names(mask))}")
        return mask

    def probabilities(self, assortment: Iterable[str]) -> dict[str | None, Fraction]:
        """The probability of each offered product, and of `None`."""
        row = self._rows[self._observed(assortment)]
        return {self._universe.choice_name(choice): value for choice, value in row.items()}

    def probability(self, choice: str | None, assortment: Iterable[str]) -> Fraction:
        """The probability of one choice; zero for a product that is not offered."""
        return self._rows[self._observed(assortment)].get(self._universe.choice_bit(choice), _ZERO)

    def counts(self, assortment: Iterable[str]) -> dict[str | None, int]:
        """How often each choice was made, for a table built from counts."""
        if self._counts is None:
            raise InputError("the table holds probabilities, not counts")
        row = self._counts.get(self._observed(assortment), {})
        return {self._universe.choice_name(choice): count for choice, count in row.items()}

    def restricted(self, assortments: Iterable[Iterable[str]]) -> "ChoiceTable":
        """The partial table on these assortments."""
        kept = [self._observed(assortment) for assortment in assortments]
        table = ChoiceTable._from_masks(self.products, {mask: self._rows[mask] for mask in kept})
        table._tolerance, table._remainders = self._tolerance, self._remainders
        if self._counts is not None:
            table._counts = {mask: self._counts[mask] for mask in kept if mask}
        return table

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {
                "assortment": list(assortment),
                "choice": self._universe.label(choice),
                "probability": exact_text(value),
            }
            for assortment in self.assortments
            for choice, value in self.probabilities(assortment).items()
        ]
        return {"products": list(self.products), "table": rows}

    def _blocks(self) -> list[Block]:
        return [table_grid(self._universe, self._rows)]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ChoiceTable):
            return NotImplemented
        return (
            set(self.products) == set(other.products)
            and len(self._rows) == len(other._rows)
            and all(
                other._universe.mask(names) in other._rows
                and self.probabilities(names) == other.probabilities(names)
                for names in self.assortments
            )
        )

    def __repr__(self) -> str:
        return f"<ChoiceTable: {len(self._rows) - 1} assortments of {braces(self.products)}>"


def table_grid(universe: Universe, rows: Mapping[int, Mapping[int, Any]]) -> Grid:
    """A row for each assortment and a column for each choice."""
    choices = [*bits(universe.everything), NO_PURCHASE]
    return Grid(
        ["assortment", *universe.products, universe.label(None)],
        [
            [braces(universe.names(mask)), *(readable(rows[mask].get(c, "")) for c in choices)]
            for mask in sorted(rows, key=lambda mask: (mask.bit_count(), mask))
            if mask
        ],
    )
