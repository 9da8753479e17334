"""Wide data: a row for each choice, with a 0/1 availability column for each product."""

import re
import warnings
from collections.abc import Mapping
from operator import itemgetter

from empirics.data.names import clean_name, is_outside
from empirics.data.numbers import NumberColumn
from empirics.data.records import Records
from empirics.data.tally import Tally, flag
from empirics.sales import Sales
from theory import DataWarning
from theory.support.errors import quoted, suggestion

_PLACE = re.compile(r"([0-9]{1,6})(?:[.,]0+)?")

_Offers = Mapping[
    tuple[str, tuple[bool, ...]], int
]  # the first row of each choice and availability


def _availability_columns(records: Records) -> dict[int, str]:
    """Those that match the pattern of `available`, or else every column with no other role."""
    pattern = records.options.columns.get("available", "*")
    before, star, after = pattern.partition("*")
    if not star:
        raise records.error(None, "for wide data, --column available=PATTERN has a *, as in av_*")
    taken = {records.find(role) for role in ("choice", "count", "case", "date", "period")}
    columns = {
        column: name[len(before) : len(name) - len(after)]
        for column, name in enumerate(map(clean_name, records.header))
        if column not in taken and name.startswith(before) and name.endswith(after) and name
    }
    if not columns or len(set(columns.values()) - {""}) < len(columns):
        raise records.error(
            None, "expected an assortment column, or one named availability column a product"
        )
    records.used.update(columns)
    return columns


def _positions(records: Records, names: list[str], offers: _Offers) -> dict[str, int | None]:
    """Which product each choice means: by its name, or by its place counted from 1 or from 0."""
    outside, texts = records.options.outside, {choice for choice, _ in offers}
    nothing: dict[str, int | None] = {
        t: None for t in texts if is_outside(t, outside) and t not in names
    }
    readings: list[dict[str, int | None]] = [{name: place for place, name in enumerate(names)}]
    numbers = {
        text: int(found[1]) for text in texts - nothing.keys() if (found := _PLACE.fullmatch(text))
    }
    if numbers and not texts - nothing.keys() <= set(names):
        readings = [{text: n - 1 if n else None for text, n in numbers.items() if n <= len(names)}]
        if 0 in numbers.values():
            readings.append({text: n for text, n in numbers.items() if n < len(names)})
    readings = [reading | nothing for reading in readings]

    def faults(reading: dict[str, int | None]) -> list[tuple[int, str]]:
        found = []
        for (choice, available), row in offers.items():
            if choice not in reading:
                found.append(
                    (
                        row,
                        f"the choice {quoted(choice)} is no name or place{suggestion(choice, names)}",
                    )
                )
            elif (place := reading[choice]) is not None and not available[place]:
                found.append((row, f"{quoted(names[place])} was chosen but not available"))
        return found

    if not (valid := [reading for reading in readings if not faults(reading)]):
        likeliest: list[tuple[int, str]] = min(map(faults, readings), key=len)
        raise records.error(*min(likeliest))
    if len(valid) > 1:
        cause = "the choices could count from 0, or from 1 with 0 for no purchase"
        raise records.error(None, f"{cause}; pass --outside 0 for the latter, or write names")
    return valid[0]


def read_wide_layout(records: Records) -> Sales:
    choice, column, tally = records.require("choice"), records.find("count"), Tally(records)
    columns = _availability_columns(records)
    names, pick = list(columns.values()), itemgetter(choice, *columns)
    number = None if column is None else NumberColumn(records, column)
    merged: dict[tuple[str, tuple[str, ...]], list[int]] = {}
    for row, cells in records:
        count = number.count(row, cells[column]) if number and column is not None else 1
        merged.setdefault((tally.clock.stamp(row, cells), pick(cells)), [row, 0])[1] += count
    entries, offers = [], dict[tuple[str, tuple[bool, ...]], int]()
    for (stamp, (chosen, *texts)), (row, count) in merged.items():
        if odd := [(name, text) for name, text in zip(names, texts) if flag(text) is None]:
            cause = f"{quoted(odd[0][0])} holds {quoted(odd[0][1])}, not 0 or 1"
            hint = "name the columns with --column assortment=NAME or --column available=PATTERN"
            raise records.error(row, f"read as wide data, {cause}; {hint}")
        key = (clean_name(chosen), tuple(bool(flag(text)) for text in texts))
        offers.setdefault(key, row)
        entries.append((stamp, key, count))
    places, outside = _positions(records, names, offers), records.options.outside
    for stamp, (chosen, available), count in entries:
        offered = frozenset(
            n for n, is_in in zip(names, available) if is_in and not is_outside(n, outside)
        )
        name = None if (place := places[chosen]) is None else names[place]
        tally.add(offered, stamp, name if name in offered else None, count)
    sales = tally.sales()
    unchosen = [name for name, count in zip(sales.products, sales.counts.sum(axis=0)) if not count]
    if unchosen and "available" not in records.options.columns and not records.options.layout:
        message = f"{records.source}: the columns {quoted(unchosen, 120)} are products nobody chose"
        warnings.warn(message, DataWarning, stacklevel=4)
    return sales
