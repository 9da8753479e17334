"""Opening users' files in whatever encoding they have, and writing files whole or not at all."""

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
from functools import cached_property
from pathlib import Path
from typing import IO, Any, TypeAlias

import chardet

from csm_workbench.formats.packing import checked_size, require_safe_member
from csm_workbench.formats.signatures import research_format
from theory import DataWarning, InputError
from theory.support.errors import quoted

FilePath: TypeAlias = str | os.PathLike[str]

MAX_LINE = 1 << 20  # characters, in a file that is read by lines
_NO_DATA = r"/$|^__MACOSX/|(^|/)\."
_DOCUMENTS = r"(?i)(^|/)(readme|licen[cs]e)[^/]*$|\.(md|pdf)$"
_DETECTED_BYTES = 1 << 24
_MARKED = ("utf-8-sig", "utf-16", "utf-32")  # by a byte-order mark
_UNICODE = (*_MARKED, "ascii", "utf-8", "utf-16-le", "utf-16-be")
# The code pages of Windows. With more of them, Czech and Western text is more often misjudged.
_ALPHABETIC = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1256", "cp874")
_EAST_ASIAN = ("cp932", "cp949", "gb18030")
_ENCODINGS = _UNICODE + _ALPHABETIC + _EAST_ASIAN


def ending(path: FilePath) -> str:
    """The ending that gives a file's format, in lower case and with any `.gz` left off."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


class Source:
    """A file that can be read more than once. Gzip, or a zip of one file, is undone."""

    def __init__(self, path: FilePath, encoding: str | None = None) -> None:
        self.path, self.name, self._given_encoding = Path(path), os.fspath(path), encoding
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
            raise InputError(f"{self.name}: not text in {self.encoding}; pass --encoding") from None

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
        with self.binary() as stream, io.TextIOWrapper(stream, self.encoding, newline="") as text:
            while block := text.read(1 << 16):
                if len(rest := text.readline(MAX_LINE)) == MAX_LINE:
                    cause = f"a line of a table is limited to {MAX_LINE:,} characters"
                    raise InputError(f"{self.name}: {cause}")
                yield block + rest

    def text(self) -> str:
        """The whole text, with line feeds for line ends."""
        with self._errors():
            return re.sub(r"\r\n?", "\n", self.content().decode(self.encoding))

    @cached_property
    def encoding(self) -> str:
        sample, given = self.head(_DETECTED_BYTES), self._given_encoding
        found = chardet.detect(
            sample, max_bytes=_DETECTED_BYTES, include_encodings=_ENCODINGS, compat_names=False
        )
        name = given if given and found["encoding"] not in _MARKED else found["encoding"]
        if (kind := research_format(sample)) or name is None:
            kind = kind or f"a binary file ({found['mime_type']})"
            raise InputError(
                f"{self.name}: this is {kind}, not text; save its data as text, such as CSV"
            )
        if not given and name not in _UNICODE:
            message = f"{self.name} is not UTF-8, and was read as {name}; --encoding overrides that"
            warnings.warn(message, DataWarning, stacklevel=2)
        try:
            "a".encode(name)
        except LookupError:
            raise InputError(f"there is no text encoding {quoted(name)}") from None
        return "utf-8" if name == "ascii" else name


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
