"""A header and rows of text, from a file or a DataFrame, with errors that name the row."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from empirics.data.options import RARE_ROLES, ROLES, DataOptions
from theory import InputError
from theory.support.errors import quoted, suggestion

Row: TypeAlias = tuple[int, Sequence[str]]  # its number in the source, and its cells
BrokenCells: TypeAlias = dict[int, dict[int, str]]  # by row and column, what is wrong there

# Joins the names in a DataFrame cell that holds a collection; it cannot be typed into a name.
LIST_MARK = "\x1f"


def header_key(header: str) -> str:
    """A header without case, spaces, or a percent sign."""
    return re.sub(r"[\s_\-.]|\(%\)|%", "", header.casefold())


def clean_name(text: str) -> str:
    """A name without padding, and with accents in their composed form."""
    return unicodedata.normalize("NFC", text.strip())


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


class Misfit(InputError):
    """The columns do not have the roles that were tried, so other options may work."""


@dataclass
class Records:
    """`read` yields the rows afresh on each call, so that a large file is never held whole.

    Readers put what they assume into `roles`, `notes` and `doubts`, which become a `Reading`.
    """

    source: str
    header: Sequence[str]
    read: Callable[[], Iterable[Row]]
    options: DataOptions
    delimiter: str = ""
    used: set[int] = field(default_factory=set)  # the columns that a reader has asked for
    roles: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    broken: BrokenCells = field(default_factory=dict)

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

    def misfit(self, row: int | None, cause: object) -> Misfit:
        return Misfit(str(self.error(row, cause)))

    def note(self, assumption: str) -> None:
        self.notes += [assumption] * (assumption not in self.notes)

    def doubt(self, doubt: str) -> None:
        self.doubts += [doubt] * (doubt not in self.doubts)

    def product(self, text: str) -> str:
        """The product that a cell names, or whose code it is."""
        return self.options.codes.get(name := clean_name(text), name)

    def afresh(self, options: DataOptions) -> "Records":
        """The same rows, for another reading."""
        return replace(self, options=options, used=set(), roles={}, notes=[*self.notes], doubts=[])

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
        found = self.find_all(role)
        return found[0] if found else None

    def _given(self, role: str) -> list[int]:
        name = self.options.columns[role]
        is_joint = role == "case" and name not in map(str.strip, self.header)
        return [
            self.named(part.strip()) for part in (name.split("+") if is_joint else [name]) if part
        ]

    def find_all(self, role: str) -> list[int]:
        """The same, for a role that several columns may play together."""
        if role in self.options.columns:
            found = self._given(role)
        else:
            given = (role for role, name in self.options.columns.items() if "*" not in name)
            taken = {column for other in given for column in self._given(other)}
            keys = {i: header_key(name) for i, name in enumerate(self.header) if i not in taken}
            found = [i for i, key in keys.items() if key in ROLES[role]]
            found = found or [i for i, key in keys.items() if key in RARE_ROLES.get(role, ())]
            if len(found) > 1:
                cause = f"several columns could be the {role}; pass --column {role}=NAME"
                raise self.error(None, cause)
        if found:
            self.used.update(found)
            self.roles[role] = "+".join(self.header[column].strip() for column in found)
        return found

    def require(self, role: str) -> int:
        if (column := self.find(role)) is None:
            known = quoted([name.strip() for name in self.header], 100)
            raise self.misfit(None, f"no {role} column among {known}; pass --column {role}=NAME")
        return column

    def __iter__(self) -> Iterator[Row]:
        """The rows that are not blank and pass `where`, each as wide as the header."""
        width, kept, dropped, tests = len(self.header), 0, 0, self._tests()
        for number, cells in self.read():
            if not (cells and cells[0].strip()) and not "".join(cells).strip():
                self._require_whole(number, self.used)
                continue
            if len(cells) != width:
                if "".join(cells[width:]).strip():
                    cause = f"{len(cells)} cells under {width} headers; quote a cell that holds"
                    raise self.error(number, f"{cause} {quoted(self.delimiter)}")
                cells = [*cells, *[""] * width][:width]
            if tests and not all((cells[c].strip() in texts) == is_in for c, texts, is_in in tests):
                self._require_whole(number, {column for column, _, _ in tests})
                dropped += 1
                continue
            if self.broken:
                self._require_whole(number, self.used)
            kept += 1
            yield number, cells
        if not kept:
            raise self.error(
                None, "no row passes --where" if tests else "there are no rows of data"
            )
        if tests:
            self.note(f"--where left out {dropped:,} of {kept + dropped:,} rows")

    def _tests(self) -> list[tuple[int, set[str], bool]]:
        """A column, some values, and whether its cell must be among them."""
        tests = [(self.named(name), {value}, True) for name, value in self.options.where.items()]
        for name, values in self.options.where_not.items():
            is_own = f"{name}!" in map(str.strip, self.header)  # the header has the ! of !=
            texts = {values} if isinstance(values, str) else set(values)
            tests.append((self.named(name + "!" * is_own), texts, is_own))
        return tests

    def _require_whole(self, row: int, columns: set[int]) -> None:
        for column, fault in self.broken.get(row, {}).items():
            if column in columns:
                raise self.error(None, f"the cell {fault}")
