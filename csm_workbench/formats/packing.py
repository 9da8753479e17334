"""Refusing a file that is small and unpacks large, before the memory is spent."""

import contextlib
import copy
import io
import zipfile
from typing import IO

from theory import InputError

MAX_WHOLE_BYTES = 1 << 30
# Only a few bytes that repeat without end pack so tightly.
MAX_GROWTH = 200
_ALWAYS_ALLOWED = 1 << 24


def require_holdable(name: str, packed: int, unpacked: int) -> None:
    """Check the number of bytes that are to be in memory at once."""
    if unpacked > max(_ALWAYS_ALLOWED, MAX_GROWTH * packed):
        raise InputError(
            f"{name}: it unpacks to over {MAX_GROWTH} times its size, which is the limit; if the "
            "data are sound, save them without compression"
        )


def checked_size(name: str, packed: int, stream: IO[bytes] | io.BufferedIOBase) -> int:
    """The length of a stream that is to be read whole. None of it is kept."""
    size = 0
    while block := stream.read(1 << 20):
        size += len(block)
        require_holdable(name, packed, size)
        if size > MAX_WHOLE_BYTES:
            raise InputError(f"{name}: this kind of file is limited to 1 GiB")
    return size


def require_safe_member(name: str, archive: zipfile.ZipFile, member: str) -> None:
    """zipfile undoes bzip2 and LZMA in steps of any length, so those are measured here first.

    Damage raises `EOFError`, as it does in the other decompressors.
    """
    info = archive.getinfo(member)
    if info.flag_bits & 1:
        raise InputError(f"{name}: the zip archive is encrypted")
    if info.compress_type not in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        return
    import bz2  # some builds of Python lack these two
    import lzma

    as_stored = copy.copy(info)
    as_stored.compress_type, as_stored.file_size = zipfile.ZIP_STORED, info.compress_size
    del as_stored.CRC  # that of the unpacked bytes, which zipfile checks when they are read
    packed = archive.read(as_stored)
    is_bzip2, size = info.compress_type == zipfile.ZIP_BZIP2, len(packed)
    if not is_bzip2:  # as a .lzma file: five bytes of properties, an unknown length, and the data
        if packed[2:4] != b"\x05\x00":
            raise EOFError
        packed = packed[4:9] + b"\xff" * 8 + packed[9:]
    try:
        with (
            bz2.open(io.BytesIO(packed)) if is_bzip2 else lzma.open(io.BytesIO(packed)) as stream,
            contextlib.suppress(EOFError),  # LZMA in a zip need not mark its end
        ):
            checked_size(name, size, stream)
    except (OSError, lzma.LZMAError):
        raise EOFError from None
