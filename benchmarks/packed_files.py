"""`csm describe` on files that are small and unpack large, beside a file of three rows."""

import contextlib
import gzip
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import openpyxl
import psutil
from common import header, row

TABLE = "assortment,choice\nfig|kiwi,fig\nfig,none\n"


def write_line(stream, megabytes: int) -> None:
    for _ in range(megabytes):
        stream.write(b"a" * 1_000_000)


def files(folder: Path) -> dict[str, Path]:
    made = {"three rows": folder / "plain.csv", "gzip, one line of 1.5 GB": folder / "line.csv.gz"}
    made["three rows"].write_text(TABLE)
    with gzip.open(folder / "line.csv.gz", "wb") as stream:
        write_line(stream, 1500)
    made["the same, as JSON"] = folder / "line.json.gz"
    made["the same, as JSON"].write_bytes((folder / "line.csv.gz").read_bytes())
    methods = {
        "deflate": zipfile.ZIP_DEFLATED,
        "bzip2": zipfile.ZIP_BZIP2,
        "LZMA": zipfile.ZIP_LZMA,
    }
    for name, method in methods.items():
        made[f"zip by {name}, one line of 0.5 GB"] = path = folder / f"{name}.zip"
        with zipfile.ZipFile(path, "w", method) as archive, archive.open("line.csv", "w") as stream:
            write_line(stream, 500)
    for sheet in ("another sheet", "the sheet in use"):
        book = openpyxl.Workbook()
        book.active.title = "the sheet in use"
        for line in TABLE.splitlines():
            book.active.append(line.split(","))
        book.create_sheet("another sheet")
        book[sheet]["Z1048576"] = "stray"
        made[f"xlsx, a far cell on {sheet}"] = path = folder / f"{sheet}.xlsx"
        book.save(path)
    return made


def described(path: Path) -> tuple[int, float, float]:
    """The exit status, the seconds, and the peak megabytes of the command with its children."""
    start, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "csm_workbench", "describe", path]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [process, *process.children()]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.002)
    return process.returncode, time.perf_counter() - start, peak / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        results = {name: described(path) for name, path in files(Path(folder)).items()}
    _, plain_seconds, plain_peak = results["three rows"]
    header("file", "outcome", "seconds", "ratio", "peak MB", "ratio")
    for name, (status, seconds, peak) in results.items():
        outcome = {0: "read", 2: "refused"}.get(status, f"exit {status}")
        ratios = f"{seconds / plain_seconds:.1f}", f"{peak / plain_peak:.1f}"
        row(name, outcome, f"{seconds:.1f}", ratios[0], f"{peak:.0f}", ratios[1])
