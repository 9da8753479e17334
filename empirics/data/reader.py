"""Choosing the layout of some rows, and reading them in it."""

import contextlib
import itertools
import re
import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from empirics.data.common.records import Misfit, Records
from empirics.data.common.spelling import spelled_codes, twins_doubt
from empirics.data.common.tally import Tally, sales_of_table
from empirics.data.hints import hint
from empirics.data.layouts.long import amount_role, read_long_layout
from empirics.data.layouts.matrix import read_matrix_layout
from empirics.data.layouts.matrix_parts import share_listing_headers
from empirics.data.layouts.slots import read_slots_layout
from empirics.data.layouts.table import read_table_layout
from empirics.data.layouts.till import read_till_layout
from empirics.data.layouts.transactions import read_transactions
from empirics.data.layouts.wide import read_wide_layout
from empirics.data.options import LAYOUTS, DataOptions
from empirics.data.plausibility import check_result
from empirics.reading import Reading
from empirics.sales import Sales
from theory import ChoiceTable, InputError
from theory.support.errors import quoted
from theory.support.exact import Number

__all__ = ["as_sales"]


def layout_of(records: Records) -> str:
    def has(*roles: str) -> bool:
        return any(map(records.candidates, roles))

    if records.options.columns.get("slots") and records.options.layout in (None, "wide"):
        return "slots"
    if records.options.layout:
        return records.options.layout
    pattern = records.options.columns.get("available")
    if pattern is not None and ("*" in pattern or pattern == ""):
        return "wide"
    if columns := records.candidates("assortment"):
        is_matrix = not has("choice") and share_listing_headers(records, columns[0]) > 0
        return "matrix" if is_matrix else "table"
    if has("alternative"):
        return "long"
    if has("choice"):
        return "table" if has("probability") else "slots" if has("slots") else "wide"
    return "till" if has("date", "period", "product") else "table"


_READERS: dict[str, Callable[[Records], Tally]] = {
    "table": read_table_layout,
    "matrix": read_matrix_layout,
    "long": read_long_layout,
    "wide": read_wide_layout,
    "slots": read_slots_layout,
    "till": read_till_layout,
}


def _read(records: Records) -> tuple[Sales, bool]:
    """The sales, and whether they are plausible."""
    tally = _READERS[layout := layout_of(records)](records)
    return tally.sales(), check_result(tally, layout)


@contextlib.contextmanager
def _with_hint(records: Records) -> Iterator[None]:
    try:
        yield
    except Misfit as misfit:
        if sentence := hint(records, _read):
            # The misfit's own advice may belong to a layout that the file does not have.
            cause = re.sub(r"; pass --column \w+=NAME$", "", misfit.args[0])
            raise InputError(f"{cause}. {sentence}") from None
        error = InputError(*misfit.args)
        error.add_note("The layouts, and the roles of the columns in each:")
        for layout, shape in LAYOUTS.items():
            error.add_note(f"  {layout}: {shape}")
        raise error from None


def _closed(records: Records, layout: str, products: Sequence[str]) -> Reading:
    """The record, with names that look like one product and columns that played no part. It warns."""
    options = records.options
    records.doubt(twins_doubt("products", [*products, *filter(None, [options.outside])]))
    records.doubt(records.outside.doubt())
    for name in sorted(records.outside.spellings):
        records.note(f"no purchase is the choice {quoted(name)}")
    if options.codes and layout != "wide":
        records.note(f"the codes stand for products: {spelled_codes(options.codes.items())}")
    if records.passed_over:
        headers = quoted(list(records.passed_over.values()), 120)
        records.note(f"the columns {headers} do not enter the counts or the prices")
    if unused := [records.header[column].strip() for column in records.unused()]:
        records.doubt_unless_confirmed(
            f"ignored the columns {quoted(unused, 120)}", "--column ROLE=NAME uses one"
        )
    notes, doubts = tuple(records.notes), tuple(records.doubts)
    reading = Reading(records.source, layout, dict(records.roles), notes, doubts)
    reading.warn()
    return reading


def read_sales_records(records: Records) -> Sales:
    with _with_hint(records):
        sales, _ = _read(records)
    if not sales.counts[:, -1].any():
        if (outside := records.options.outside) is not None:
            raise records.error(None, f"--outside names {quoted(outside)}, which nobody chose")
        records.note("every choice is a purchase")
        always = list(itertools.compress(sales.products, sales.offered.all(axis=0)))
        if len(always) == 1:
            remedy = f"if it stands for no purchase, pass --outside {shlex.quote(always[0])}"
            records.note(f"only {quoted(always[0])} is always on offer; {remedy}")
    return replace(sales, reading=_closed(records, layout_of(records), sales.products))


def read_document(document: Any, source: str, options: DataOptions) -> Sales:
    """Transactions in JSON, which have no columns."""
    records = Records(source, [], list, options)
    sales = read_transactions(document, tally := Tally(records))
    check_result(tally, "transactions")
    return replace(sales, reading=_closed(records, "transactions", sales.products))


def read_table_records(records: Records, tolerance: Number) -> tuple[ChoiceTable, Reading | None]:
    """Exact probabilities or counts."""
    layout = layout_of(records)
    has_shares = layout == "long" and amount_role(records) == "probability"
    if layout not in ("till", "matrix"):  # a table has no times and no prices
        records.pass_over("date", "period", *(["price"] if layout == "long" else []))
    if layout not in ("table", "matrix") and not has_shares:
        sales = read_sales_records(records)
        return sales.to_table(tolerance), sales.reading
    with _with_hint(records):
        tally = read_long_layout(records, tolerance) if has_shares else _READERS[layout](records)
        table = tally.table(tolerance)
        check_result(tally, layout)
    return table, _closed(records, layout, table.products)


def as_sales(data: Any, options: DataOptions | None = None) -> Sales:
    """Sales from a DataFrame in any of the layouts, or from a `ChoiceTable`.

    >>> import pandas
    >>> as_sales(pandas.DataFrame({"assortment": ["tea|chai"], "choice": ["tea"]})).products
    ('chai', 'tea')
    """
    if isinstance(data, Sales):
        return data
    if isinstance(data, ChoiceTable):
        return sales_of_table(data)
    return read_sales_records(Records.from_frame(data, options or DataOptions()))
