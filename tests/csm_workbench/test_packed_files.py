"""Files that are small and unpack large, or are damaged."""

import gzip
import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from csm_workbench import read_graph, read_model, read_sales
from csm_workbench.formats import workbooks
from theory import InputError

TABLE = "assortment,choice\nfig|kiwi,fig\nfig,none\n"
METHODS = {"deflate": zipfile.ZIP_DEFLATED, "bzip2": zipfile.ZIP_BZIP2, "lzma": zipfile.ZIP_LZMA}


def packed(text, method):
    if method == "gzip":
        return gzip.compress(text.encode() if isinstance(text, str) else text, mtime=0)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", METHODS[method]) as archive:
        archive.writestr("t.csv", text)
    return content.getvalue()


@pytest.mark.parametrize("method", ["gzip", *METHODS])
def test_each_compression_is_read_and_its_bomb_is_refused_by_each_reader(write, method):
    assert read_sales(write(packed(TABLE, method))).choices == 2
    bomb = write(packed(TABLE + "a" * 17_000_000, method))
    for read in (read_sales, read_graph, read_model):
        with pytest.raises(InputError, match=r"a line of a table is limited|200 times its size"):
            read(bomb)


@pytest.mark.parametrize("method", ["gzip", *METHODS])
def test_damage_anywhere_is_refused_or_harmless(write, method):
    content = packed(TABLE, method)
    for place in range(len(content)):
        damaged = content[:place] + bytes([content[place] ^ 0x55]) + content[place + 1 :]
        try:
            assert read_sales(write(damaged)).choices == 2
        except InputError:
            continue


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ((TABLE + "a," * 700_000).encode("utf-16"), "a line of a table is limited"),
        (TABLE + '"a\nb",' * 300_000, "row 4: a row is limited"),
    ],
    ids=["line", "row"],
)
def test_a_row_is_bounded_as_it_is_read(write, content, cause):
    with pytest.raises(InputError, match=cause):
        read_sales(write(packed(content, "gzip")))


def test_no_row_is_lost_between_blocks(write):
    rows = '"fig|ki\nwi",fig\r\n' * 20_000
    assert read_sales(write("assortment,choice\r\n" + rows)).counts.tolist() == [[20_000, 0, 0]]


def test_a_parquet_cell_that_unpacks_large(tmp_path):
    frame = pd.DataFrame({"assortment": ["a" * 17_000_000], "choice": ["a"]})
    frame.to_parquet(path := tmp_path / "t.parquet", compression="zstd")
    with pytest.raises(InputError, match="200 times its size"):
        read_sales(path)


def book_with_stray_cell(path, sheet, address):
    book = openpyxl.Workbook()
    book.active.title = "notes"
    book.create_sheet("data")
    for line in TABLE.splitlines():
        book["data"].append(line.split(","))
    book[sheet][address] = "stray"
    book.save(path)
    return path


def test_a_far_cell_on_another_sheet_is_never_loaded(tmp_path):
    assert read_sales(book_with_stray_cell(tmp_path / "b.xlsx", "notes", "XFD1048576")).choices == 2


def test_a_far_cell_on_the_sheet_in_use_is_named(tmp_path):
    with pytest.raises(InputError, match=r"'data' .* Z1048576"):
        read_sales(book_with_stray_cell(tmp_path / "b.xlsx", "data", "Z1048576"))


@pytest.mark.parametrize("address", ["Z1048576", "XFD1048576"])
def test_the_loader_is_stopped_where_no_scan_has_seen_the_cell(tmp_path, monkeypatch, address):
    monkeypatch.setattr(workbooks.Workbook, "_error_cells", lambda *_: {})
    with pytest.raises(InputError, match=r"MB of memory; delete any stray cell"):
        read_sales(book_with_stray_cell(tmp_path / "b.xlsx", "data", address))


def test_the_sheet_is_found_by_headers_that_are_shared_strings(tmp_path, write):
    """Excel keeps each text once, in a part of its own, and perhaps in several runs."""
    content, texts = io.BytesIO(), []

    def shared(found):
        texts.append(f"<si><r><t>{found[1][:2]}</t></r><r><t>{found[1][2:]}</t></r></si>")
        return f't="s"><v>{len(texts) - 1}</v>'

    path = book_with_stray_cell(tmp_path / "b.xlsx", "notes", "B1")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            part = re.sub(r't="inlineStr"><is><t>(.*?)</t></is>', shared, old.read(name).decode())
            new.writestr(name, part)
        new.writestr("xl/sharedStrings.xml", f"<sst>{''.join(texts)}</sst>")
    assert len(texts) == 7
    assert read_sales(write(content.getvalue(), "c.xlsx")).products == ("fig", "kiwi")


def open_document(gap):
    def row(*texts):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row>{''.join(map(cell.format, texts))}</table:table-row>"

    blank = (
        f'<table:table-row table:number-rows-repeated="{gap}"><table:table-cell/></table:table-row>'
    )
    rows = row("assortment", "choice", *[""] * 24) + blank + row("fig", "fig")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="data">{rows}</table:table>')
    return content.getvalue()


def test_another_format_of_workbook(write):
    assert read_sales(write(open_document(3), "b.ods")).choices == 1
    with pytest.raises(InputError, match="stray cell"):
        read_sales(write(open_document(1_000_000), "b.ods"))
