"""Long data: a row for each case and alternative."""

from array import array
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from empirics.data.names import is_outside
from empirics.data.numbers import NumberColumn
from empirics.data.records import Records
from empirics.data.tally import Tally, flag
from empirics.sales import Sales
from theory.support.errors import quoted

# First row, time stamp, the choices of each alternative (`None` if it is not available), and weight.
_Case = tuple[int, str, dict[str, int | None], float]
_Pattern = tuple[Any, ...]  # a time stamp, and then each alternative with its choices


class _Reader:
    def __init__(self, records: Records) -> None:
        self.records, self.tally = records, Tally(records)
        records.require("case")
        self.case, self.alternative = records.find_all("case"), records.require("alternative")
        self.is_counted = records.find("choice") is None and records.find("count") is not None
        self.chosen = records.require("count" if self.is_counted else "choice")
        self.weight = None if self.is_counted else records.find("count")
        if self.weight is not None and "count" not in records.options.columns:
            cause = "long data have a 0/1 choice or a count, and these have both"
            option = f"--column count={records.roles['count']}"
            raise records.error(None, f"{cause}; {option} weights each case by the count")
        self.available, self.price = records.find("available"), records.find("price")
        self.price_sums: dict[str, list[float]] = {}
        self.seen = array("q")

    def cases(self, are_together: bool) -> Iterator[_Case]:
        """Where each case's rows stand together, only one case is held at a time."""
        records, held, current = self.records, dict[Any, _Case](), None
        name_of, flag_of = lru_cache(None)(records.product), lru_cache(None)(flag)
        weights = None if self.weight is None else NumberColumn(records, self.weight)
        number = NumberColumn(records, self.chosen)
        price = None if self.price is None else NumberColumn(records, self.price)
        for row, cells in records:
            weight = 1 if weights is None else weights.real(row, cells[self.weight or 0])
            if (key := tuple([cells[column].strip() for column in self.case])) != current:
                if not all(key):
                    raise records.error(row, "the case is empty")
                if are_together and held:
                    yield held.popitem()[1]
                self.seen.append(hash(current := key))
                if key not in held:
                    held[key] = (row, self.tally.clock.stamp(row, cells), {}, weight)
            name, text = name_of(cells[self.alternative]), cells[self.chosen]
            count = number.count(row, text) if self.is_counted else flag_of(text)
            is_available = self.available is None or flag_of(cells[self.available])
            if count is None or is_available is None or not name:
                raise records.error(
                    row, "expected an alternative, and 0 or 1 for choice and availability"
                )
            if count and not is_available:
                raise records.error(row, f"{quoted(name)} was chosen but not available")
            if name in held[key][2]:
                raise records.misfit(
                    row, f"case {quoted('+'.join(key))} lists {quoted(name)} twice"
                )
            if weight < 0 or weight != held[key][3]:
                raise records.error(row, "a case has one weight on all its rows, not negative")
            held[key][2][name] = count if is_available else None
            if is_available and price and not is_outside(name, records.options.outside):
                sums = self.price_sums.setdefault(name, [0.0, 0])
                sums[:] = sums[0] + price.real(row, cells[self.price or 0]), sums[1] + 1
        yield from held.values()

    def distinct_cases(self, are_together: bool) -> tuple[dict[_Pattern, Any], dict[_Pattern, int]]:
        repeats: dict[_Pattern, Any] = {}
        first_rows: dict[_Pattern, int] = {}
        for row, stamp, counts, weight in self.cases(are_together):
            key = (stamp, *counts.items())
            repeats[key] = repeats.get(key, 0) + weight
            first_rows.setdefault(key, row)
        return repeats, first_rows


def read_long_layout(records: Records) -> Sales:
    reader, outside = _Reader(records), records.options.outside
    repeats, first_rows = reader.distinct_cases(are_together=True)
    if len(np.unique(np.frombuffer(reader.seen, np.int64))) < len(reader.seen):
        reader = _Reader(records)
        repeats, first_rows = reader.distinct_cases(are_together=False)
    for key, times in repeats.items():
        stamp, counts = key[0], {name: count for name, count in key[1:] if count is not None}
        if not reader.is_counted and sum(counts.values()) > 1:
            raise records.misfit(first_rows[key], "this case has more than one choice")
        offered = frozenset(name for name in counts if not is_outside(name, outside))
        for name, count in counts.items():
            reader.tally.add(offered, stamp, name if name in offered else None, count * times)
        if not reader.is_counted and not any(counts.values()):
            reader.tally.add(offered, stamp, None, times)
            records.note("a case in which nothing was chosen is no purchase")
    if reader.weight is not None:
        records.note("each case counts as often as its weight says")
    prices = {name: total / count for name, (total, count) in reader.price_sums.items()}
    return reader.tally.sales(prices or None)
