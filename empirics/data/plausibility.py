"""Judging a reading by its result: is this what choice data look like?

Each finding is a doubt that names its remedy. None of them changes the result.
"""

import itertools
import re
import shlex
from collections.abc import Sequence

from empirics.data.common.dates import is_date
from empirics.data.common.numbers import flag, looks_numeric
from empirics.data.common.outside import is_outside
from empirics.data.common.records import Records
from empirics.data.common.spelling import header_key
from empirics.data.common.tally import Tally
from empirics.data.vocabulary import AVAILABILITY, CALENDAR, MISSING, QUANTITY, TOTAL, YEAR
from theory.support.errors import quoted

_FIRST_ROWS = 1000
_FEW_ROWS = 20  # so few may differ from each other by chance


def _first_cells(records: Records, column: int) -> list[str]:
    return [cells[column].strip() for _, cells in itertools.islice(records, _FIRST_ROWS)]


def _counts_up(values: Sequence[int]) -> bool:
    """As the numbers of rows, weeks or weekdays do."""
    steps = [later - earlier for earlier, later in itertools.pairwise(values)]
    never_falls = len(steps) > 4 and min(steps) >= 0 and 0 < values[0] < values[-1]
    return never_falls or (len(steps) > 1 and steps.count(1) > 2 / 3 * len(steps))


def _is_cycle(values: Sequence[int]) -> bool:
    """As the numbers of a few stores are, day after day."""
    period = len({*values})
    return 2 <= period <= len(values) / 2 and values[period:] == values[:-period]


def _doubt_product(records: Records, name: str, sign: str) -> None:
    headers = [records.roles[r] for r in ("product", "alternative", "choice") if r in records.roles]
    option, value = ("where", f"{headers[0]}!={name}") if headers else ("column", f"case={name}")
    remedy = f"if it is not one, --{option} {shlex.quote(value)} sets it aside"
    records.doubt(f"{quoted(name)} was read as a product, but it {sign}; {remedy}")


def _check_offers(tally: Tally, layout: str) -> None:
    records, rows = tally.records, tally.rows.items()
    are_alone = all(
        len(offered) == 1 and not sold.get(None) for (offered, _), sold in rows if offered
    )
    if are_alone and len(tally.products) > 1:
        remedy = "the data must also show what was on offer and not chosen"
        remedy = "if all was on offer, pass --column available=" if layout == "wide" else remedy
        records.doubt(f"every assortment holds only what was chosen from it; {remedy}")
    if layout == "wide" and "*" not in records.roles.get("available", "*"):
        chosen = {name for _, sold in rows for name, count in sold.items() if count}
        if idle := sorted({*tally.products} - chosen - {*records.options.codes.values()}):
            cause = f"the columns {quoted(idle, 120)} are products nobody chose"
            records.doubt_unless_confirmed(cause, "--column available=PATTERN picks the products")


def _has_products_in_rows(records: Records, headers: list[str]) -> bool:
    labels = [cell for column in records.unused() for cell in _first_cells(records, column)]
    if records.candidates("product") or any(is_outside(label, None) for label in labels):
        return True
    return bool(labels) and all(YEAR.fullmatch(header_key(header)) for header in headers)


def _check_names(records: Records, products: list[str], is_sheet: bool) -> None:
    times = [name for name in products if is_date(name) or CALENDAR.fullmatch(header_key(name))]
    are_times = 2 * len(times) > len(products) > 1
    if is_sheet and (are_times or _has_products_in_rows(records, products)):
        cause = f"{quoted(products, 80)} were read as products, but the products seem to be in rows"
        records.doubt(f"{cause}; transpose the sheet, so that each has a column")
    elif are_times:
        cause = f"the products {quoted(times, 80)} look like dates"
        records.doubt_unless_confirmed(cause, "--column ROLE=NAME picks another column")
    for name in products:
        if records.outside.name is None and is_outside(name, None):
            remedy = f"if it is no purchase, pass --outside {shlex.quote(name)}"
            records.doubt_unless_confirmed(f"{quoted(name)} was read as a product", remedy)


def _check_best_seller(tally: Tally, is_sheet: bool) -> None:
    """It may be a total. Where an assortment names it, only its name or an exact sum shows that."""
    rows, products = list(tally.rows.values()), tally.products
    best = max(products, key=lambda name: rows[0].get(name, 0))
    # Of two products one always leads, so there no purchase counts among the others.
    left_out = {best} if len(products) == 2 else {best, None}
    leads = (s.get(best, 0) - sum(s[name] for name in s.keys() - left_out) for s in rows)
    is_named = bool(TOTAL.fullmatch(best))
    rivals = [name for name in rows[0].keys() - left_out if rows[0][name]]
    has_evidence = len(rivals) > 1 and (is_named or len(rows) > 2)
    if has_evidence and all(lead >= 0 if is_sheet or is_named else lead == 0 for lead in leads):
        _doubt_product(tally.records, best, "always sells as much as all the others together")


def _check_sheet(tally: Tally) -> None:
    """Numbering among the columns of a matrix, and a total as its last row."""
    *above, last = rows = list(tally.rows.values())
    for name in tally.products:
        values = [sold[name] for sold in rows if name in sold]
        if len(values) == len(rows) and (_counts_up(values) or _is_cycle(values)):
            _doubt_product(tally.records, name, "counts up with the rows, or repeats in a cycle")
    if len(above) > 1 and last == {n: sum(s.get(n, 0) for s in above) for n in set().union(*above)}:
        *_, (_, row) = tally.rows
        tally.records.doubt(f"row {row} is the sum of the rows above; delete it if it is a total")


def _amounts(records: Records, column: int) -> list[int]:
    """Empty unless all are numbers. Read roughly, with no decimal mark: 30.0 is 30, 1,200 is 1200."""
    gaps = MISSING if column in records.used else ()  # a column of sales may have some
    cells = [cell for cell in _first_cells(records, column) if cell.casefold() not in gaps]
    digits = (re.sub(r"[.,]\d{0,2}$|\D", "", cell)[:18] for cell in cells)
    return [int(text or 0) for text in digits] if all(map(looks_numeric, cells)) else []


def _check_counting(records: Records, layout: str) -> None:
    """Each row was counted as one choice, although a column may hold the number of choices."""
    unused = records.unused()
    named = records.candidates("units") or [
        c for c in unused if header_key(records.header[c]) in QUANTITY
    ]
    for column in named or ([] if records.rows_repeat else [*records.candidates("sales"), *unused]):
        name, amounts = records.header[column].strip(), _amounts(records, column)
        remedy = f"if it counts the choices, pass --column {shlex.quote(f'count={name}')}"
        if amounts and not (records.rows_repeat or records.options.layout) and layout == "table":
            remedy += (
                ", or else --column probability=NAME, or --layout table to count each row once"
            )
            raise records.error(None, f"the column {quoted(name)} looks like an amount; {remedy}")
        # In a few lines, the one or two units that a customer takes are no sign of totals.
        is_large = sum(amounts) > len(amounts) * (2 if len(amounts) < _FEW_ROWS else 1)
        are_totals = is_large and not records.rows_repeat and (named or not _counts_up(amounts))
        if are_totals or (named and "units" not in records.roles and max(amounts, default=0) > 1):
            cause = f"each choice counts once, whatever its {quoted(name)}"
            sign = ", but no line repeats another, so they may be totals" if are_totals else ""
            records.used.add(column)
            return records.doubt_unless_confirmed(cause + sign, remedy)


def _check_availability(records: Records) -> None:
    """An ignored column with a word for it, or one with a value that no chosen alternative has."""
    is_long = {"alternative", "choice"} <= records.roles.keys() and "available" not in records.roles
    chosen = [*map(flag, _first_cells(records, records.require("choice")))] if is_long else []
    for column in records.unused():
        is_named = header_key(name := records.header[column].strip()) in AVAILABILITY
        flags = [*map(flag, _first_cells(records, column))] if is_named or is_long else []
        pairs = {*zip(flags, chosen)}
        if (is_named and not all(flags)) or pairs == {(1, 1), (1, 0), (0, 0)}:
            remedy = f"long data use it with --column {shlex.quote(f'available={name}')}"
        elif pairs == {(0, 1), (0, 0), (1, 0)}:
            offered = _first_cells(records, column)[flags.index(False)]
            remedy = f"if so, pass --where {shlex.quote(f'{name}={offered}')}"
        else:
            continue
        records.used.add(column)
        records.doubt(f"ignored {quoted(name)}, which may say what was on offer; {remedy}")


def check_result(tally: Tally, layout: str) -> bool:
    """Add the findings to the doubts, and say whether there were none."""
    records, given = tally.records, tally.records.options.columns
    earlier = len(records.doubts)
    is_sheet = layout == "matrix" and "assortment" not in records.roles
    _check_offers(tally, layout)
    _check_names(records, tally.products, is_sheet)
    if tally.table_of != "probabilities":
        _check_best_seller(tally, is_sheet)
    if is_sheet:
        _check_sheet(tally)
    if layout != "matrix" and {"count", "probability"}.isdisjoint([*records.roles, *given]):
        _check_counting(records, layout)
    if "available" not in given:
        _check_availability(records)
    for role, name in given.items():
        if name and role not in records.roles and role not in records.passed_over:
            records.doubt(f"--column {role}={name} plays no part in this reading")
    return len(records.doubts) == earlier
