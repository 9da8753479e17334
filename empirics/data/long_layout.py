"""Long data: a row for each case and alternative."""

from array import array
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from empirics.data.names import clean_name, is_outside
from empirics.data.numbers import NumberColumn
from empirics.data.records import Records
from empirics.data.tally import Tally, flag
from empirics.sales import Sales
from theory.support.errors import quoted

_Case = tuple[int, str, dict[str, int]]  # first row, time stamp, choices of each alternative
_Pattern = tuple[Any, ...]  # a time stamp, and then each alternative with its choices


class _Reader:
    def __init__(self, records: Records) -> None:
        self.records, self.tally = records, Tally(records)
        self.case, self.alternative = records.require("case"), records.require("alternative")
        self.is_counted = records.find("choice") is None and records.find("count") is not None
        self.chosen = records.require("count" if self.is_counted else "choice")
        if not self.is_counted and records.find("count") is not None:
            raise records.error(None, "long data have a 0/1 choice or a count, and these have both")
        self.available, self.price = records.find("available"), records.find("price")
        self.price_sums: dict[str, list[float]] = {}
        self.seen = array("q")

    def cases(self, are_together: bool) -> Iterator[_Case]:
        """Where each case's rows stand together, only one case is held at a time."""
        records, held, current = self.records, dict[str, _Case](), None
        name_of, flag_of = lru_cache(None)(clean_name), lru_cache(None)(flag)
        number = NumberColumn(records, self.chosen)
        price = None if self.price is None else NumberColumn(records, self.price)
        for row, cells in records:
            if (key := cells[self.case].strip()) != current:
                if not key:
                    raise records.error(row, "the case is empty")
                if are_together and held:
                    yield held.popitem()[1]
                self.seen.append(hash(current := key))
                if key not in held:
                    held[key] = (row, self.tally.clock.stamp(row, cells), {})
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
                raise records.error(row, f"case {quoted(key)} lists {quoted(name)} twice")
            if is_available:
                held[key][2][name] = count
                if (
                    price
                    and self.price is not None
                    and not is_outside(name, records.options.outside)
                ):
                    sums = self.price_sums.setdefault(name, [0.0, 0])
                    sums[:] = sums[0] + price.real(row, cells[self.price]), sums[1] + 1
        yield from held.values()

    def distinct_cases(self, are_together: bool) -> tuple[Counter[_Pattern], dict[_Pattern, int]]:
        repeats: Counter[_Pattern] = Counter()
        first_rows: dict[_Pattern, int] = {}
        for row, stamp, counts in self.cases(are_together):
            repeats[key := (stamp, *counts.items())] += 1
            first_rows.setdefault(key, row)
        return repeats, first_rows


def read_long_layout(records: Records) -> Sales:
    reader, outside = _Reader(records), records.options.outside
    repeats, first_rows = reader.distinct_cases(are_together=True)
    if len(np.unique(np.frombuffer(reader.seen, np.int64))) < len(reader.seen):
        reader = _Reader(records)
        repeats, first_rows = reader.distinct_cases(are_together=False)
    for key, times in repeats.items():
        stamp, counts = key[0], dict(key[1:])
        if not reader.is_counted and sum(counts.values()) > 1:
            raise records.error(first_rows[key], "this case has more than one choice")
        offered = frozenset(name for name in counts if not is_outside(name, outside))
        for name, count in counts.items():
            reader.tally.add(offered, stamp, name if name in offered else None, count * times)
        if not reader.is_counted and not any(counts.values()):
            reader.tally.add(offered, stamp, None, times)
    prices = {name: total / count for name, (total, count) in reader.price_sums.items()}
    return reader.tally.sales(prices or None)
