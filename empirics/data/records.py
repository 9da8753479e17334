"""A header and rows of text, from a file or a DataFrame, with errors that name the row."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from empirics.data.options import ROLES, DataOptions
from theory import InputError
from theory.support.errors import quoted, suggestion

Row: TypeAlias = tuple[int, Sequence[str]]  # its number in the source, and its cells

# Joins the names in a DataFrame cell that holds a collection; it cannot be typed into a name.
LIST_MARK = "\x1f"


def header_key(header: str) -> str:
    """A header without case, spaces, or a percent sign."""
    return re.sub(r"[\s_\-.]|\(%\)|%", "", header.casefold())


def cell_text(value: Any) -> str:
    """A cell of a workbook or a DataFrame as text."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple | set | frozenset) or getattr(value, "ndim", 0) > 0:
        return LIST_MARK + LIST_MARK.join(map(cell_text, value))
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(value)


@dataclass
class Records:
    """`read` yields the rows afresh on each call, so that a large file is never held whole."""

    source: str
    header: Sequence[str]
    read: Callable[[], Iterable[Row]]
    options: DataOptions
    delimiter: str = ""
    used: set[int] = field(default_factory=set)  # the columns that a reader has asked for

    @classmethod
    def from_frame(cls, frame: Any, options: DataOptions) -> "Records":
        if not hasattr(frame, "itertuples"):
            raise InputError(f"expected a DataFrame, not {type(frame).__name__}")

        def read() -> Iterator[Row]:
            for number, values in enumerate(frame.itertuples(index=False, name=None), 1):
                yield number, [cell_text(value) for value in values]

        return cls("the DataFrame", [str(name) for name in frame.columns], read, options)

    def error(self, row: int | None, cause: object) -> InputError:
        return InputError(f"{self.source}{'' if row is None else f', row {row}'}: {cause}")

    def named(self, header: str) -> int:
        """The column that a user named."""
        exact = [i for i, name in enumerate(self.header) if name.strip() == header]
        found = exact or [
            i for i, n in enumerate(self.header) if header_key(n) == header_key(header)
        ]
        if len(found) != 1:
            hint = suggestion(header, self.header)
            fault = "two columns are" if found else "no column is"
            raise self.error(None, f"{fault} named {quoted(header)}{'' if found else hint}")
        self.used.add(found[0])
        return found[0]

    def unused(self) -> list[int]:
        return [i for i, name in enumerate(self.header) if name.strip() and i not in self.used]

    def find(self, role: str) -> int | None:
        """The column that plays a role, if there is one."""
        if role in self.options.columns:
            return self.named(self.options.columns[role])
        taken = {self.named(name) for name in self.options.columns.values() if "*" not in name}
        found = [
            i for i, h in enumerate(self.header) if header_key(h) in ROLES[role] and i not in taken
        ]
        if len(found) > 1:
            raise self.error(
                None, f"several columns could be the {role}; pass --column {role}=NAME"
            )
        self.used.update(found)
        return found[0] if found else None

    def require(self, role: str) -> int:
        if (column := self.find(role)) is None:
            known = quoted([name.strip() for name in self.header], 100)
            raise self.error(None, f"no {role} column among {known}; pass --column {role}=NAME")
        return column

    def __iter__(self) -> Iterator[Row]:
        """The rows that are not blank and pass `where`, each as wide as the header."""
        width, kept = len(self.header), 0
        wanted = [(self.named(header), value) for header, value in self.options.where.items()]
        for number, cells in self.read():
            if not (cells and cells[0].strip()) and not "".join(cells).strip():
                continue
            if len(cells) != width:
                if "".join(cells[width:]).strip():
                    cause = f"{len(cells)} cells under {width} headers; quote a cell that holds"
                    raise self.error(number, f"{cause} {quoted(self.delimiter)}")
                cells = [*cells, *[""] * width][:width]
            if not wanted or all(cells[column].strip() == value for column, value in wanted):
                kept += 1
                yield number, cells
        if not kept:
            raise self.error(
                None, "no row passes --where" if wanted else "there are no rows of data"
            )
