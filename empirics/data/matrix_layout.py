"""The shape in which tables are printed: a row for each assortment and a column for each choice."""

import itertools
import re
from collections.abc import Mapping
from fractions import Fraction

from empirics.data.names import AssortmentReader
from empirics.data.numbers import MISSING, NumberColumn
from empirics.data.outside import checked_offer, is_outside
from empirics.data.records import Records
from empirics.data.spelling import clean_name, matches, name_key
from empirics.data.table_layout import Choices
from theory import InputError
from theory.support.errors import quoted
from theory.universe import braces

_Cells = tuple[str, ...]


def has_product_columns(records: Records) -> bool:
    """Whether a header is a name in one of the first assortments."""
    assortment = records.candidates("assortment")[0]
    headers = {name_key(name) for i, name in enumerate(records.header) if i != assortment} - {""}
    cells = (row[assortment] for _, row in itertools.islice(records, 20))
    parts = (part for cell in cells for part in re.split(r"""[][|;,{}()'"\x1f]""", cell))
    return any(name_key(word) in headers for p in parts for word in (p, *p.split()))


def _choice_columns(records: Records, assortment: int) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, name in enumerate(map(records.product, records.header)):
        if name and column != assortment and columns.setdefault(name, column) != column:
            raise records.error(None, f"two columns are named {quoted(name)}")
    bracketed = [name for name in columns if re.fullmatch(r"\(+none\)+", name)]
    if bracketed and records.outside.name is None:  # as we print it if a product is named none
        records.outside.name = max(bracketed, key=len)
    return columns


def _listed(
    records: Records, columns: Mapping[str, int], text: str, cells: _Cells
) -> frozenset[str]:
    """The headers of the products in an assortment."""
    outside = records.outside.name
    filled = [n for n, c in columns.items() if cells[c].strip() and not is_outside(n, outside)]
    if clean_name(text) == braces(filled, len(filled)):  # so a name may hold a comma
        return frozenset(filled)
    split = AssortmentReader(columns, records.options.separator)
    names = checked_offer(map(records.product, split(text)), outside)
    spelled = {name: name for name in names} if names <= columns.keys() else matches(names, columns)
    if missing := sorted(names - spelled.keys()):
        raise InputError(f"{quoted(missing[0])} is offered and has no column")
    if len(listed := frozenset(spelled.values())) < len(names):
        raise InputError(f"the assortment {quoted(text)} lists a product twice")
    return listed


def _are_counts(records: Records, rows: list[list[Fraction]]) -> bool:
    sums = [sum(row, Fraction(0)) for row in rows]
    if max(sums) <= 1 or any(amount.denominator != 1 for row in rows for amount in row):
        records.note("the cells are probabilities, and a blank none takes the rest")
        return False
    records.note("the cells are counts")
    if all(abs(total - 100) <= len(row) // 2 for total, row in zip(sums, rows)):
        records.doubt_unless_confirmed(
            "every row sums to about 100, and was read as counts", "a percentage needs its % sign"
        )
    return True


def read_matrix_layout(records: Records) -> Choices:
    assortment = records.require("assortment")
    columns = _choice_columns(records, assortment)
    nothing = next((name for name in columns if is_outside(name, records.outside.name)), None)
    listings: dict[_Cells, frozenset[str]] = {}
    for row, cells in records:
        try:
            if (key := tuple(cells)) not in listings:
                listings[key] = _listed(records, columns, cells[assortment], key)
        except InputError as error:
            raise records.misfit(row, error) from None
    wanted = {nothing}.union(*listings.values())
    numbers = {name: NumberColumn(records, c) for name, c in columns.items() if name in wanted}
    records.used.update(columns[name] for name in numbers)

    def filled(cells: _Cells) -> dict[str, str]:
        """A dash or NA is a blank only where the product is not on offer."""
        texts = {name: cells[columns[name]].strip() for name in numbers}
        due = listings[cells] | {nothing}
        return {n: t for n, t in texts.items() if t and (n in due or t.casefold() not in MISSING)}

    rows = {tuple(cells): row for row, cells in records}
    amounts = [[numbers[n](row, t) for n, t in filled(key).items()] for key, row in rows.items()]
    table = Choices(_are_counts(records, amounts))
    read = NumberColumn.count if table.are_counts else NumberColumn.share
    for row, cells in records:
        values = {name: read(numbers[name], row, t) for name, t in filled(tuple(cells)).items()}
        offered = records.outside.products(listings[tuple(cells)], sum(values.values()))
        if offered - values.keys():
            records.doubt_unless_confirmed(
                "blank cells of products on offer were read as zero", "write 0 if that is meant"
            )
        try:
            if not values:
                raise InputError("the row has no numbers")
            if not table.are_counts and offered in table.rows:
                raise InputError("this assortment already has probabilities")
            table.rows.setdefault(offered, {})
            for name, value in values.items():
                if value or name in offered or name == nothing:
                    table.add(row, offered, None if name == nothing else name, value)
        except InputError as error:
            raise records.error(row, error) from None
    if nothing is not None:
        records.note(f"no purchase is the column {quoted(nothing)}")
    return table
