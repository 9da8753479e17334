"""Closing a reading: the doubts that any layout can raise, and the record."""

import unicodedata
from collections.abc import Iterable

from empirics.data.reading import Reading
from empirics.data.records import Records
from theory.support.errors import quoted


def _skeleton(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name).casefold()
    return "".join(filter(str.isprintable, plain)).replace(" ", "").rstrip(".")


def closed_reading(records: Records, layout: str, products: Iterable[str]) -> Reading:
    """The record, with names that look like one product, and columns that played no part."""
    first_spelling: dict[str, str] = {}
    twins = [
        (first, name)
        for name in products
        if (first := first_spelling.setdefault(_skeleton(name), name)) != name
    ]
    if twins:
        pairs = "; ".join(" and ".join(map(quoted, pair)) for pair in twins[:3])
        records.doubt(f"read as different products: {pairs}")
    if records.options.codes and layout != "wide":
        records.note(
            f"the codes stand for products: {spelled_codes(records.options.codes.items())}"
        )
    if unused := [records.header[column].strip() for column in records.unused()]:
        ignored = f"ignored the columns {quoted(unused, 120)}"
        if records.options.layout:
            records.note(ignored)
        else:
            records.doubt(
                f"{ignored}; --column ROLE=NAME uses one, and naming the --layout silences this"
            )
    return Reading(
        records.source, layout, dict(records.roles), tuple(records.notes), tuple(records.doubts)
    )


def spelled_codes(pairs: Iterable[tuple[str, str | None]]) -> str:
    """As the option --codes takes them."""
    return ",".join(f"{code}={'none' if name is None else name}" for code, name in pairs)
