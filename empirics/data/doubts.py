"""Warnings about data that were read, but perhaps not as the user meant."""

import unicodedata
import warnings
from collections.abc import Iterable

from empirics.data.records import Records
from theory import DataWarning
from theory.support.errors import quoted


def _skeleton(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name).casefold()
    return "".join(filter(str.isprintable, plain)).replace(" ", "").rstrip(".")


def warn_of_doubts(records: Records, products: Iterable[str]) -> None:
    """Names that look like one product, and columns that played no part."""
    first_spelling: dict[str, str] = {}
    twins = [
        (first, name)
        for name in products
        if (first := first_spelling.setdefault(_skeleton(name), name)) != name
    ]
    if twins:
        pairs = "; ".join(" and ".join(map(quoted, pair)) for pair in twins[:3])
        warnings.warn(
            f"{records.source}: read as different products: {pairs}", DataWarning, stacklevel=4
        )
    if (
        unused := [records.header[column].strip() for column in records.unused()]
    ) and not records.options.layout:
        message = (
            f"{records.source}: ignored the columns {quoted(unused, 120)}; --column ROLE=NAME uses "
            "one, and naming the --layout silences this"
        )
        warnings.warn(message, DataWarning, stacklevel=4)
