"""Loading sheets in a process of its own, which is stopped if it takes too much memory.

The workbook library fills the whole rectangle up to a sheet's farthest cell, and aborts the process
if it cannot. This file is also the program of that process, so it imports none of ours.
"""

import contextlib
import io
import pickle
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

Sheets = dict[str, list[list[Any]]]


class Unreadable(Exception):
    """The library's own complaint about a file."""


def load_sheets(content: bytes, wanted: str | None, rows: int | None, memory: int) -> Sheets:
    """The first `rows` of each sheet, with none for those not `wanted`; or else `MemoryError`."""
    import psutil

    pipe, request = subprocess.PIPE, pickle.dumps((content, wanted, rows))
    command = [sys.executable, "-P", __file__]
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as child,
        ThreadPoolExecutor(1) as listener,
    ):
        try:
            answer = listener.submit(child.communicate, request)
            with contextlib.suppress(psutil.NoSuchProcess):
                watched = psutil.Process(child.pid)
                while not wait([answer], timeout=0.002).done:
                    if watched.memory_info().rss > memory:
                        raise MemoryError
            output, complaint = answer.result()
        finally:
            child.kill()
    if re.search(rb"memory allocation|MemoryError|Cell limit", complaint):
        raise MemoryError
    if child.returncode:
        raise Unreadable(complaint.decode(errors="replace").strip().rpartition("\n")[2])
    sheets: Sheets = pickle.loads(output)
    return sheets


def _answer() -> None:
    from python_calamine import CalamineError, CalamineWorkbook

    content, wanted, rows = pickle.load(sys.stdin.buffer)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets: Sheets = {name: [] for name in book.sheet_names}
        for name in sheets:
            if wanted in (None, name):
                sheet = book.get_sheet_by_name(name)
                sheets[name] = sheet.to_python(skip_empty_area=False, nrows=rows)
    except CalamineError as error:
        sys.exit(str(error))
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    _answer()
