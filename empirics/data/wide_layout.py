"""Wide data: a row for each choice, with a 0/1 availability column for each product, or with none."""

import itertools
import re
from collections.abc import Collection
from dataclasses import dataclass

from empirics.data.codes import meanings_of, numeral
from empirics.data.names import is_outside, natural_order
from empirics.data.numbers import NumberColumn
from empirics.data.records import Records, clean_name
from empirics.data.tally import Tally, flag
from empirics.sales import Sales
from theory.support.errors import quoted

_NAMES_TRIED = 20
_MISSING = {"", "na", "nan", "."}
_HINT = "name the columns with --column assortment=NAME or --column available=PATTERN"


def _matching(records: Records, pattern: str, known: Collection[str] = ()) -> dict[int, str]:
    """The columns with no other role that match a pattern, with what its * stands for."""
    before, star, after = pattern.partition("*")
    if not star:
        raise records.error(None, "for wide data, --column available=PATTERN has a *, as in av_*")
    taken = {*records.find_all("case"), *map(records.find, ("choice", "count", "date", "period"))}
    headers = {i: clean_name(name) for i, name in enumerate(records.header) if i not in taken}
    spelling = {name.casefold(): name for name in (*known, *records.options.codes.values())}
    for fold in (str, str.lower):  # like other headers, without case if need be
        parts = {
            column: name[len(before) : len(name) - len(after)]
            for column, name in headers.items()
            if name and fold(name).startswith(fold(before)) and fold(name).endswith(fold(after))
        }
        if parts:
            break
    exact = {*parts.values()}
    return {
        column: own if (own := spelling.get(part.casefold(), part)) not in exact else part
        for column, part in parts.items()
    }


@dataclass(frozen=True)
class _Shelf:
    """The products, and their availability columns if they have any."""

    names: list[str]
    columns: list[int]


def _patterns_naming(records: Records, chosen: Collection[str]) -> dict[str, dict[int, str]]:
    """Patterns such as `price.*` with several columns, which name half or more of what was chosen."""
    patterns = {}
    for name, header in itertools.product(sorted(chosen)[:_NAMES_TRIED], records.header):
        # Only a number may follow its stem with nothing between.
        joint = r"[^\W\d]|[\W_]" if name.isdecimal() else r"[\W_]"
        if before := re.fullmatch(rf"(?i)(.*(?:{joint})){re.escape(name)}", clean_name(header)):
            patterns[before[1] + "*"] = _matching(records, before[1] + "*", chosen)
        if after := re.fullmatch(rf"(?i){re.escape(name)}([\W_].*)", clean_name(header)):
            patterns["*" + after[1]] = _matching(records, "*" + after[1], chosen)
    named = {
        p: len({*found.values()} & {*chosen}) for p, found in patterns.items() if len(found) > 1
    }
    most = max(named.values(), default=0)
    return {
        p: patterns[p] for p, count in named.items() if count == most and 2 * most >= len(chosen)
    }


def _everything_on_offer(records: Records, choice: int, is_asked: bool) -> _Shelf | None:
    """The products of data with no availability columns, if the data are of that kind."""
    options, texts = records.options, {clean_name(cells[choice]) for _, cells in records}
    named = {options.codes.get(numeral(text), text) for text in texts}
    chosen = {name for name in named if not is_outside(name, options.outside)}
    patterns = _patterns_naming(records, chosen) or _patterns_naming(
        records, {*map(numeral, chosen)}
    )
    if not patterns:
        if is_asked:
            records.doubt(
                "everything chosen was taken to be on offer; other products cannot be seen"
            )
        return _Shelf(natural_order(chosen), []) if is_asked else None
    for pattern, columns in {} if is_asked else patterns.items():
        cells = {cells[column].strip() for _, cells in records for column in columns}
        either = "--column available= says that everything is on offer"
        if all(flag(text) is not None for text in cells):
            cause = f"the columns {quoted(pattern)} hold 0 and 1, and may say what was available"
            raise records.error(
                None, f"{cause}; pass --column 'available={pattern}', or else {either}"
            )
        if any(text.casefold() in _MISSING for text in cells):
            records.doubt(f"gaps in the columns {quoted(pattern)} may mean not on offer; {either}")
    everywhere = set.intersection(*({*columns.values()} for columns in patterns.values())) - {""}
    names = [name for name in next(iter(patterns.values())).values() if name in everywhere]
    records.used.update(column for columns in patterns.values() for column in columns)
    records.note(
        f"no column gives availability, so everything is on offer; the products are named by the "
        f"columns {quoted(list(patterns), 120)}"
    )
    return _Shelf(names, [])


def _shelf(records: Records, choice: int) -> _Shelf:
    pattern = records.options.columns.get("available")
    columns = {} if pattern == "" else _matching(records, pattern or "*")
    if not pattern:
        _, cells = next(iter(records))
        chosen = clean_name(cells[choice])
        are_flags = bool(columns) and all(flag(cells[column]) is not None for column in columns)
        is_in_header = any(chosen in name and chosen != name for name in columns.values())
        if (not are_flags or (is_in_header and not chosen.isdecimal())) and (
            shelf := _everything_on_offer(records, choice, is_asked=pattern == "")
        ):
            return shelf
    if not columns or len(set(columns.values()) - {""}) < len(columns):
        raise records.misfit(
            None, "expected an assortment column, or one named availability column a product"
        )
    records.used.update(columns)
    records.roles["available"] = pattern or ", ".join(columns.values())
    return _Shelf(list(columns.values()), list(columns))


def read_wide_layout(records: Records) -> Sales:
    choice, column, tally = records.require("choice"), records.find("count"), Tally(records)
    shelf, outside = _shelf(records, choice), records.options.outside
    number = None if column is None else NumberColumn(records, column)
    merged: dict[tuple[str, ...], list[int]] = {}
    for row, cells in records:
        count = number.count(row, cells[column]) if number and column is not None else 1
        key = (tally.clock.stamp(row, cells), cells[choice], *map(cells.__getitem__, shelf.columns))
        merged.setdefault(key, [row, 0])[1] += count
    entries, offers = [], dict[tuple[str, frozenset[str]], int]()
    for (stamp, chosen, *texts), (row, count) in merged.items():
        if odd := [(name, text) for name, text in zip(shelf.names, texts) if flag(text) is None]:
            cause = f"{quoted(odd[0][0])} holds {quoted(odd[0][1])}, not 0 or 1"
            raise records.misfit(row, f"read as wide data, {cause}; {_HINT}")
        absent = {name for name, text in zip(shelf.names, texts) if not flag(text)}
        offer = (clean_name(chosen), frozenset(shelf.names) - absent)
        offers.setdefault(offer, row)
        entries.append((stamp, offer, count))
    meanings = meanings_of(records, shelf.names, offers)
    for stamp, (chosen, available), count in entries:
        offered = frozenset(name for name in available if not is_outside(name, outside))
        tally.add(offered, stamp, meanings[chosen] if meanings[chosen] in offered else None, count)
    sales = tally.sales()
    unchosen = [name for name, count in zip(sales.products, sales.counts.sum(axis=0)) if not count]
    unchosen = [name for name in unchosen if name not in records.options.codes.values()]
    if (
        unchosen
        and shelf.columns
        and "available" not in records.options.columns
        and not records.options.layout
    ):
        records.doubt(
            f"the columns {quoted(unchosen, 120)} are products nobody chose; --layout wide confirms "
            "that, and --column available=PATTERN picks the products' columns"
        )
    return sales
