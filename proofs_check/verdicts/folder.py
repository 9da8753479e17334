"""A folder that a referee can build without Python."""

from collections.abc import Mapping
from pathlib import Path

from theory import InputError

CLAIM, PROJECT = "Claim.v", "_CoqProject"

_OPTIONS = "-Q . CSM\n-arg -w -arg -notation-overridden,-ambiguous-paths\n\n"


def require_free(folder: Path) -> None:
    """Nothing of the user's is overwritten, not even a `Claim.v` that they may have edited."""
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} exists and is not an empty folder")
    except OSError as error:
        raise InputError(f"cannot use {folder}: {error.strerror}") from None


def write_folder(folder: Path, sources: Mapping[str, str]) -> None:
    require_free(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in {**sources, PROJECT: _OPTIONS + "\n".join(sources) + "\n"}.items():
            (folder / name).write_text(text, "utf-8")
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None
