"""Choosing the reader for a table, and reading tables about products."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from empirics.data.doubts import warn_of_doubts
from empirics.data.long_layout import read_long_layout
from empirics.data.names import clean_name
from empirics.data.numbers import NumberColumn
from empirics.data.options import DataOptions
from empirics.data.records import Records
from empirics.data.table_layout import read_table_layout
from empirics.data.tally import Tally
from empirics.data.till_layout import read_till_layout
from empirics.data.wide_layout import read_wide_layout
from empirics.sales import Sales
from theory import ChoiceTable, InputError
from theory.support.errors import quoted

__all__ = ["as_sales"]

Features = Mapping[str, Mapping[str, Fraction | str]]  # feature → product → value


def layout_of(records: Records) -> str:
    def has(*roles: str) -> bool:
        return any(replace(records, used=set()).find(role) is not None for role in roles)

    if records.options.layout:
        return records.options.layout
    if "*" in records.options.columns.get("available", ""):
        return "wide"
    if has("assortment"):
        return "table"
    if has("alternative"):
        return "long"
    if has("choice"):
        return "table" if has("probability") else "wide"
    return "till" if has("date", "period", "product") else "table"


def _sales_of_table(table: ChoiceTable) -> Sales:
    """Where a table has probabilities, each assortment counts as one customer."""
    read = table.counts if table.has_counts else table.probabilities
    return Sales._from_rows(table.products, [(names, read(names)) for names in table.assortments])


def _read_table_sales(records: Records) -> Sales:
    tally = Tally(records)
    choices = read_table_layout(records, tally)
    if choices.are_counts:
        return tally.sales()
    return _sales_of_table(choices.table(records, choices.rounding()))


def read_sales_records(records: Records) -> Sales:
    readers = {
        "table": _read_table_sales,
        "long": read_long_layout,
        "wide": read_wide_layout,
        "till": read_till_layout,
    }
    sales = readers[layout_of(records)](records)
    if records.options.outside is not None and not sales.counts[:, -1].any():
        raise records.error(
            None, f"--outside names {quoted(records.options.outside)}, which nobody chose"
        )
    warn_of_doubts(records, sales.products)
    return sales


def as_sales(data: Any, options: DataOptions | None = None) -> Sales:
    """Sales from a DataFrame in any of the layouts, or from a `ChoiceTable`."""
    if isinstance(data, Sales):
        return data
    if isinstance(data, ChoiceTable):
        return _sales_of_table(data)
    return read_sales_records(Records.from_frame(data, options or DataOptions()))


def _product_rows(records: Records) -> tuple[int, dict[str, tuple[int, list[str]]]]:
    column, rows = records.find("product") or 0, dict[str, tuple[int, list[str]]]()
    for row, cells in records:
        if (name := clean_name(cells[column])) in rows or not name:
            raise records.error(row, f"the product {quoted(name)} is empty or listed twice")
        rows[name] = (row, list(cells))
    return column, rows


def read_features_records(records: Records) -> Features:
    """Each other column is a feature: numeric if every cell is a number, and text if none is."""
    key, rows = _product_rows(records)
    features: dict[str, Mapping[str, Fraction | str]] = {}
    for column, header in enumerate(map(clean_name, records.header)):
        if column == key or not header:
            continue
        number, values, errors = NumberColumn(records, column), dict[str, Fraction | str](), []
        for name, (row, cells) in rows.items():
            try:
                values[name] = number(row, cells[column])
            except InputError as error:
                values[name] = clean_name(cells[column])
                errors.append(error)
        is_text = (
            2 * len(errors) > len(rows)
            and "" not in values.values()
            and "--decimal" not in str(errors[0])
        )
        if errors and not is_text:
            raise errors[0]
        if header in features:
            raise records.error(None, f"two columns are named {quoted(header)}")
        features[header] = (
            {n: clean_name(c[column]) for n, (_, c) in rows.items()} if errors else values
        )
    if not features:
        raise records.error(None, "expected a product column and at least one feature")
    return features


def read_prices_records(records: Records) -> dict[str, Fraction]:
    key, rows = _product_rows(records)
    if (column := 1 - key if len(records.header) == 2 else records.find("price")) is None:
        raise records.error(None, "expected two columns, or one named price")
    number, prices = NumberColumn(records, column), {}
    for name, (row, cells) in rows.items():
        prices[name] = number(row, cells[column])
        if prices[name] < 0:
            raise records.error(row, f"the price of {quoted(name)} is negative")
    return prices


def require_all(products: Collection[str], known: Collection[str], what: str) -> None:
    if missing := [name for name in products if name not in known]:
        raise InputError(f"{what} leave out the products {quoted(missing, 120)}")
