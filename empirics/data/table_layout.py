"""The project's own layout: a row for each assortment and choice."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from empirics.data.names import (
    AssortmentReader,
    is_outside,
    natural_order,
    offered_products,
)
from empirics.data.numbers import NumberColumn
from empirics.data.records import Records, clean_name
from empirics.data.tally import Tally
from theory import ChoiceTable, InputError
from theory.support.errors import quoted, suggestion
from theory.support.exact import Number
from theory.table import RowError, decimal_rounding


def _why_not_offered(choice: str, offered: frozenset[str]) -> str:
    parts = {clean_name(part) for part in re.split(r"[|;,]", choice.strip("{}[]"))}
    if len(parts) > 1 and parts <= offered:
        return f"{quoted(choice)} is a choice of several products, which the model does not have"
    cause = f"{quoted(choice)} was chosen but not offered in {quoted(sorted(offered))}"
    if len(offered) == 1 and choice in (whole := min(offered)).split():
        return f"{cause}; if spaces separate the products, pass --separator ' '"
    if len(offered) == 1 and choice in whole:
        return f"{cause}; the menus seem to have no separator, so put | between their products"
    return cause + (suggestion(choice, offered) or "; --outside names the choice for no purchase")


@dataclass
class Choices:
    """Counts or probabilities by assortment and choice, with where each assortment first stood."""

    are_counts: bool = True
    rows: dict[frozenset[str], dict[str | None, Fraction | int]] = field(default_factory=dict)
    first_row: dict[frozenset[str], int] = field(default_factory=dict)

    @property
    def products(self) -> list[str]:
        return natural_order(set().union(*self.rows))

    def add(
        self, row: int, offered: frozenset[str], choice: str | None, amount: Fraction | int
    ) -> None:
        if choice is not None and choice not in offered:
            raise InputError(_why_not_offered(choice, offered))
        self.first_row.setdefault(offered, row)
        cells = self.rows.setdefault(offered, {})
        if choice not in cells:
            cells[choice] = amount
        elif self.are_counts:
            cells[choice] += amount
        else:
            raise InputError("this assortment and choice already have a probability")

    def rounding(self) -> Fraction:
        return decimal_rounding(Fraction(p) for row in self.rows.values() for p in row.values())

    def table(self, records: Records, tolerance: Number = 0) -> ChoiceTable:
        build = ChoiceTable.from_counts if self.are_counts else ChoiceTable
        try:
            table = build(self.products, self.rows, tolerance)
        except RowError as error:
            raise records.error(self.first_row[error.assortment], error) from None
        if not table.assortments:
            raise records.error(None, "no choice was made from an assortment of products")
        return table


def _amount_column(records: Records) -> tuple[int | None, bool]:
    counts, shares = records.find("count"), records.find("probability")
    if counts is not None and shares is not None:
        named = [role for role in ("count", "probability") if role in records.options.columns]
        if len(named) != 1:
            cause = "it has both counts and probabilities; pass --column for the one to use"
            raise records.error(None, cause)
        return (counts, True) if named == ["count"] else (shares, False)
    return (shares, False) if shares is not None else (counts, True)


def _require_no_amounts(records: Records) -> None:
    """Where no row repeats, the data look summed up, and counting each row once would be wrong."""
    for column in records.unused():
        if all(
            re.search(r"\d", cells[column]) and not re.search(r"[^\W\deE]", cells[column])
            for _, cells in records
        ):
            raise records.error(
                None,
                f"the column {quoted(records.header[column])} looks like an amount; pass --column "
                "count=NAME or --column probability=NAME, or --layout table to count each row once",
            )


def _require_single_choices(
    records: Records, entries: Sequence[tuple[str, str, str, int, object]], names: dict[str, str]
) -> None:
    """A choice that lists products which are also chosen alone, from a list of the same kind."""
    chosen = set(names.values())
    for offered, text, _, row, _ in entries:
        for mark in (mark for mark in "|;," if mark in text):
            parts, listed = ({*map(clean_name, cell.split(mark))} for cell in (text, offered))
            has_other_separator = any(other in offered for other in "|;" if other != mark)
            if parts < listed and parts & chosen and not has_other_separator:
                raise records.error(
                    row,
                    f"{quoted(text)} looks like a choice of several products, which the model does "
                    "not have; if it is one product, separate the assortments by | and pass --separator",
                )


def read_table_layout(records: Records, tally: Tally | None = None) -> Choices:
    """Counts also go into the `tally`, which keeps their dates."""
    assortment, choice = records.require("assortment"), records.require("choice")
    column, are_counts = _amount_column(records)
    number = None if column is None else NumberColumn(records, column, is_share=not are_counts)
    # Rows are merged by their text first, so that each spelling is parsed once.
    merged: dict[tuple[str, str, str], list[int]] = {}
    shares: list[tuple[str, str, str, int, Fraction | int]] = []
    for row, cells in records:
        key = (cells[assortment], cells[choice], tally.clock.stamp(row, cells) if tally else "")
        if column is None or number is None:
            merged.setdefault(key, [row, 0])[1] += 1
        elif are_counts:
            amount = number.count(row, cells[column])
            merged.setdefault(key, [row, 0])[1] += amount
        elif (share := number(row, cells[column])).numerator < 0:
            raise records.error(row, f"the probability {quoted(cells[column])} is negative")
        else:
            shares.append((*key, row, share))
    for role in ("date", "period", "case"):
        records.find_all(role)  # these need no warning if they go unused
    if column is None and not records.options.layout and all(n == 1 for _, n in merged.values()):
        _require_no_amounts(records)
    entries = shares or [(*key, row, count) for key, (row, count) in merged.items()]
    names = {text: clean_name(text) for text in {entry[1] for entry in entries}}
    if not records.options.separator:
        _require_single_choices(records, entries, names)
    split = AssortmentReader(names.values(), records.options.separator)
    split.learn({entry[0].strip() for entry in entries})
    choices, outside = Choices(are_counts), records.options.outside
    parsed: dict[str, frozenset[str]] = {}
    for offered, chosen, stamp, row, value in entries:
        try:
            if offered not in parsed:
                parsed[offered] = offered_products(map(records.product, split(offered)), outside)
            if not (name := records.product(chosen)) and outside != "":
                raise InputError("the choice is empty; if that is no purchase, pass --outside ''")
            product = None if is_outside(name, outside) else name
            choices.add(row, parsed[offered], product, value)
            if tally and are_counts:
                tally.add(parsed[offered], stamp, product, int(value))
        except InputError as error:
            raise records.error(row, error) from None
    if column is None:
        records.note("each row is one choice")
    elif not are_counts:
        records.note("an omitted product has probability zero, and an omitted none takes the rest")
    if any(None in row for row in choices.rows.values()):
        records.note(f"no purchase is the choice {quoted('none' if outside is None else outside)}")
    return choices
