"""Naming a binary file by its first bytes, so that nobody is told to try another encoding."""

import re

_KINDS = {
    rb"RD[ABX][23]\n|[ABX]\n\x00\x00\x00[\x02\x03]": "an R data file",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": "a Stata file",
    rb"\$FL[23]@": "an SPSS file",
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": "a SAS file",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    rb"\x89HDF": "an HDF5 file",
    rb"ARROW1\x00|FEA1\x00": "a Feather file",
    rb"PAR1\x15": "a Parquet file",
    rb"\x93NUMPY": "a NumPy file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"SQLite format 3\x00": "an SQLite database",
    rb"%PDF-\d": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "an office document",
    rb"BZh[1-9]1AY|\xfd7zXZ\x00|\x28\xb5\x2f\xfd": "compressed by bzip2, xz or zstd, as R's files often are",
    rb"7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar": "a 7z, rar or tar archive",
}


def binary_kind(head: bytes) -> str | None:
    """What a file is, if it is not text in any encoding."""
    for signature, kind in _KINDS.items():
        if re.match(signature, head):
            return kind
    # In UTF-16 the control bytes stand at every second place.
    controls = [
        len(re.findall(rb"[\x00-\x08\x0e-\x19]", head.rstrip(b"\x00")[i::2])) for i in (0, 1)
    ]
    return "a binary file" if min(controls) > max(2, len(head) // 50, max(controls) // 4) else None
