"""Opening users' files in whatever encoding they have, and writing files whole or not at all."""

import codecs
import contextlib
import gzip
import io
import os
import re
import uuid
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, TypeAlias

from csm_workbench.formats.packing import checked_size, require_safe_member
from csm_workbench.formats.signatures import binary_kind
from theory import DataWarning, InputError
from theory.support.errors import quoted

FilePath: TypeAlias = str | os.PathLike[str]

MAX_LINE = 1 << 20  # characters, in a file that is read by lines
_BLOCK = 4 * MAX_LINE + 4  # bytes that hold a line's worth of characters
_NO_DATA = r"/$|^__MACOSX/|(^|/)\."
_DOCUMENTS = r"(?i)(^|/)(readme|licen[cs]e)[^/]*$|\.(md|pdf)$"
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def ending(path: FilePath) -> str:
    """The ending that gives a file's format, in lower case and with any `.gz` left off."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


class Source:
    """A file that can be read more than once. Gzip, or a zip of one file, is undone."""

    def __init__(self, path: FilePath, encoding: str | None = None) -> None:
        self.path, self.name, self._encoding = Path(path), os.fspath(path), encoding
        with self._errors():
            self._held = None if self.path.is_file() else self.path.read_bytes()  # a pipe
            self.size = self.path.stat().st_size if self._held is None else len(self._held)
        self._member: str | None = None
        if self.head(4) == b"PK\x03\x04":
            self._member = self._only_member()

    def _only_member(self) -> str | None:
        """The file in a zip archive, unless that is a workbook."""
        with self.binary() as stream, zipfile.ZipFile(stream) as archive:
            names = [name for name in archive.namelist() if not re.search(_NO_DATA, name)]
            if any(re.match(r"xl/|\[Content_Types\]\.xml$|mimetype$", name) for name in names):
                return None
            tables = [name for name in names if not re.search(_DOCUMENTS, name)] or names
            if len(tables) != 1:
                cause = f"a zip must hold one table, not {quoted(tables, 120)}"
                raise InputError(f"{self.name}: {cause}")
            require_safe_member(self.name, archive, tables[0])
        return tables[0]

    @property
    def suffix(self) -> str:
        return ending(self._member or self.path)

    @contextlib.contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError(
                f"{self.name}: the gzip or zip data are damaged or cut short"
            ) from None
        except (zipfile.BadZipFile, NotImplementedError) as error:
            raise InputError(
                f"{self.name}: not a readable zip archive or workbook: {error}"
            ) from None
        except OSError as error:
            raise InputError(f"{self.name}: {error.strerror or error}") from None
        except UnicodeError:
            raise InputError(
                f"{self.name}: not text in {self._encoding}; pass --encoding"
            ) from None

    @contextlib.contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        with (
            self._errors(),
            self.path.open("rb") if self._held is None else io.BytesIO(self._held) as raw,
        ):
            is_zipped = raw.read(2) == b"\x1f\x8b"
            raw.seek(0)
            stream: Any = gzip.GzipFile(fileobj=raw) if is_zipped else raw
            if self._member is None:
                yield stream
                return
            with zipfile.ZipFile(stream) as archive, archive.open(self._member) as member:
                yield member

    def head(self, count: int) -> bytes:
        with self.binary() as stream:
            return stream.read(count)

    def content(self) -> bytes:
        with self.binary() as stream:
            size = checked_size(self.name, self.size, stream)
        return self.head(size)

    def line_blocks(self) -> Iterator[str]:
        """The text in pieces that end with a line, and with line ends as they are."""
        encoding = self.encoding(is_by_lines=True)
        with self.binary() as stream, io.TextIOWrapper(stream, encoding, newline="") as text:
            while block := text.read(1 << 16):
                if len(rest := text.readline(MAX_LINE)) == MAX_LINE:
                    raise self._long_line()
                yield block + rest

    def _long_line(self) -> InputError:
        return InputError(f"{self.name}: a line of a table is limited to {MAX_LINE:,} characters")

    def text(self) -> str:
        """The whole text, with line feeds for line ends."""
        with self._errors():
            return re.sub(r"\r\n?", "\n", self.content().decode(self.encoding()))

    def encoding(self, is_by_lines: bool = False) -> str:
        head = self.head(4096)
        if marked := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
            self._encoding = marked
        elif kind := binary_kind(head):
            raise InputError(
                f"{self.name}: this is {kind}, not text; save its data as text, such as CSV"
            )
        elif self._encoding is None:
            self._encoding = self._unmarked_encoding(head, is_by_lines)
        try:
            "a".encode(self._encoding)
        except LookupError:
            raise InputError(f"there is no text encoding {quoted(self._encoding)}") from None
        return self._encoding

    def _unmarked_encoding(self, head: bytes, is_by_lines: bool) -> str:
        if head.count(0) > len(head) // 4:
            return "utf-16-be" if head[0::2].count(0) > head[1::2].count(0) else "utf-16-le"
        decoder = codecs.getincrementaldecoder("utf-8")()
        with self.binary() as stream:
            block = b""
            try:
                while block := stream.read(_BLOCK):
                    text = decoder.decode(block)
                    if is_by_lines and len(text) >= MAX_LINE and not ("\n" in text or "\r" in text):
                        raise self._long_line()
                decoder.decode(b"", final=True)
            except UnicodeDecodeError:
                if len(re.findall("[\u0080-\u024f]", block.decode(errors="ignore"))) > block.decode(
                    errors="replace"
                ).count("\ufffd"):
                    raise InputError(f"{self.name}: it mixes UTF-8 with another encoding") from None
                guess = _code_page(block)
                message = (
                    f"{self.name} is not UTF-8, and was read as {guess}; --encoding overrides that"
                )
                warnings.warn(message, DataWarning, stacklevel=2)
                return guess
        return "utf-8"


def _code_page(sample: bytes) -> str:
    # Western text has accented letters among plain ones, which detectors often misjudge.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample).best()
    return best.encoding if best else "cp1252"


def require_writable(path: FilePath) -> None:
    """Fail before a long computation, not after it."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path} is a folder, not a file")
    if not target.parent.is_dir():
        raise InputError(f"{path}: the folder {target.parent} does not exist")


def make_folder(path: FilePath) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
    return Path(path)


def write_whole(path: FilePath, content: str | bytes) -> None:
    """Write a file under another name, and then move it into place."""
    require_writable(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{uuid.uuid4().hex}.part")
        try:
            draft.write_bytes(gzip.compress(data, mtime=0) if target.suffix == ".gz" else data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
