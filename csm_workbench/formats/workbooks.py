"""The sheets of a workbook, and their error cells."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree import ElementTree

from csm_workbench.formats.files import Source
from empirics.data.records import BrokenCells, Row, cell_text
from theory import InputError
from theory.support.errors import quoted

Reader = Callable[[], Iterator[Row]]


def sheets(source: Source, wanted: str | None) -> dict[str, Reader]:
    from python_calamine import CalamineError, CalamineWorkbook

    def reader(rows: list[list[Any]]) -> Reader:
        return lambda: ((number, [*map(cell_text, row)]) for number, row in enumerate(rows, 1))

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content()))
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError(
                f"{source.name}: no sheet {quoted(wanted)} in {quoted(book.sheet_names)}"
            )
        return {
            name: reader(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in book.sheet_names
            if wanted in (None, name)
        }
    except CalamineError as error:
        raise InputError(f"{source.name}: not a readable workbook: {error}") from None


def _sheet_path(archive: zipfile.ZipFile, sheet: str) -> str:
    listed = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    (entry,) = (entry for entry in listed if entry.get("name") == sheet)
    (link,) = (value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    (target,) = (each.attrib["Target"] for each in links if each.get("Id") == link)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _column_of(address: str) -> int:
    column = 0
    for letter in re.sub(r"\d", "", address):
        column = 26 * column + ord(letter) - ord("A") + 1
    return column - 1


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def error_cells(source: Source, sheet: str) -> BrokenCells | None:
    """The workbook library gives these as blanks. `None` if the format is not xlsx."""
    broken: BrokenCells = {}
    number = 0
    try:
        with zipfile.ZipFile(io.BytesIO(source.content())) as archive:
            for _, row in ElementTree.iterparse(archive.open(_sheet_path(archive, sheet))):
                if row.tag.rpartition("}")[2] != "row":
                    continue
                number, column = int(row.get("r", number + 1)), -1
                for cell in row:
                    column = _column_of(cell.attrib["r"]) if "r" in cell.attrib else column + 1
                    if cell.get("t") == "e":
                        what = f"{_letters(column)}{number} holds the error {cell.findtext('{*}v')}"
                        broken.setdefault(number, {})[column] = what
                row.clear()
    except (zipfile.BadZipFile, KeyError, ValueError, ElementTree.ParseError):
        return None
    return broken
