"""The one place where a file of rows is opened: delimited text, a workbook or Parquet."""

import csv
import itertools
import os
from collections.abc import Iterator, Sequence
from typing import Any

from csm_workbench.formats.files import Source
from csm_workbench.formats.workbooks import Reader, error_cells, sheets
from csm_workbench.workers import missing_extra
from empirics.data.options import ROLES, DataOptions
from empirics.data.records import Records, Row, cell_text, header_key
from theory import InputError
from theory.support.errors import quoted

MAX_TITLE_ROWS = 50
_DELIMITERS = (",", ";", "\t", "|")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _delimited(source: Source, delimiter: str) -> Reader:
    def read() -> Iterator[Row]:
        with source.lines() as lines:
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
            reader_start = 1
            try:
                for cells in reader:
                    if reader.line_num > reader_start and _runs_on(cells, delimiter):
                        raise csv.Error("a quote is opened and not closed")
                    yield reader_start, cells
                    reader_start = reader.line_num + 1
            except csv.Error as error:
                raise InputError(f"{source.name}, row {reader_start}: {error}") from None

    return read


def _runs_on(cells: Sequence[str], delimiter: str) -> bool:
    """Whether a cell of several lines has swallowed the rows after it."""
    return any(cell.endswith(("\n", "\r")) and delimiter in cell for cell in cells)


def _parquet(source: Source, options: DataOptions) -> Records:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise missing_extra("pyarrow", "parquet") from None

    def batches() -> Iterator[Any]:
        try:
            with source.binary() as stream:
                table = parquet.ParquetFile(stream)
                yield table.schema_arrow.names
                yield from table.iter_batches()
        except (pyarrow.ArrowException, ValueError, OverflowError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{source.name}: not a readable Parquet file: {error}") from None

    def read() -> Iterator[Row]:
        columns = ([c.to_pylist() for c in b.columns] for b in itertools.islice(batches(), 1, None))
        rows = itertools.chain.from_iterable(zip(*batch) for batch in columns)
        return ((number, [*map(cell_text, row)]) for number, row in enumerate(rows, 1))

    return Records(source.name, next(batches()), read, options)


def _header(read: Reader, expected: set[str]) -> tuple[tuple[int, int], int, Sequence[str]]:
    """The likeliest header: its merit, its position among the rows, and its cells."""
    best: tuple[tuple[int, int], int, Sequence[str]] = ((0, 0), 0, [])
    try:
        for position, (_, cells) in enumerate(itertools.islice(read(), MAX_TITLE_ROWS + 1)):
            keys = [header_key(cell) for cell in cells if cell.strip()]
            matches = len(expected.intersection(keys)) if len(keys) > 1 else 0
            # A title is narrower than the header under it; a row of data is never wider.
            if (merit := (matches, len(keys))) > best[0]:
                best = (merit, position, cells)
    except InputError:
        if not best[2]:
            raise
    return best


def open_records(data: Any, options: DataOptions) -> Records:
    """The rows under the header of a file, or of a DataFrame."""
    if not isinstance(data, str | os.PathLike | Source):
        return Records.from_frame(data, options)
    source = data if isinstance(data, Source) else Source(data, options.encoding)
    if source.head(5) == b"PAR1\x15":
        return _parquet(source, options)
    is_workbook = source.head(4) in _WORKBOOKS
    if is_workbook:
        readers = sheets(source, options.sheet)
    elif options.sheet is not None:
        raise InputError(f"{source.name}: --sheet applies to workbooks, and this is text")
    else:
        readers = {delimiter: _delimited(source, delimiter) for delimiter in _DELIMITERS}
    expected = {*itertools.chain(*ROLES.values()), *map(header_key, options.columns.values())}
    headers = {name: _header(read, expected) for name, read in readers.items()}
    if not is_workbook and all(merit[1] <= 1 for merit, _, _ in headers.values()):
        readers[" "] = _delimited(source, " ")  # last, since titles and names have spaces too
        headers[" "] = _header(readers[" "], expected)
    chosen = max(headers, key=lambda name: headers[name][0])
    merit, position, header = headers[chosen]
    if not merit[1]:
        raise InputError(f"{source.name}: the file is empty")
    if (
        is_workbook
        and len(rivals := [n for n, h in headers.items() if h[0][0] >= max(1, min(2, merit[0]))])
        > 1
    ):
        raise InputError(f"{source.name}: the sheets {quoted(rivals)} all hold data; pass --sheet")

    def read() -> Iterator[Row]:
        return itertools.islice(readers[chosen](), position + 1, None)

    records = Records(source.name, header, read, options, "" if is_workbook else chosen)
    if position:
        records.note(f"the header is row {position + 1}, and what stands above it was passed over")
    if is_workbook:
        broken = error_cells(source, chosen)
        records.broken = broken or {}
        unseen = "; in this format an error cell cannot be told from a blank" * (broken is None)
        records.note(f"the sheet is {quoted(chosen)}{unseen}")
    return records
