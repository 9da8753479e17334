"""Compiling the development, with a cache."""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from proofs_check.assistant.development import Development, digest
from theory import InputError
from theory.support.deadline import Deadline

LOAD_PATH = ("-Q", ".", "CSM")
OPTIONS = ("-q", *LOAD_PATH, "-w", "none")
PACKAGES = "coq libcoq-mathcomp-algebra libcoq-mathcomp-algebra-tactics libcoq-mathcomp-zify"

_POLL_SECONDS = 0.2
_MISSING_LIBRARY = re.compile(r"(physical path|locate library).*(mathcomp|elpi)")


class BuildError(Exception):
    """Coq rejected a file."""


def not_installed(what: str) -> InputError:
    return InputError(f"{what} is not installed; on Debian or Ubuntu run: apt install {PACKAGES}")


def require_coq() -> None:
    if not all(map(shutil.which, ("coqc", "coqtop"))):
        raise not_installed("Coq")


def run(command: list[str], folder: Path, deadline: Deadline, script: str = "") -> tuple[bool, str]:
    """Whether a Coq tool succeeded, and what it printed. It is stopped at the deadline."""
    deadline.check()
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as sink:
        source.write(script.encode())
        source.seek(0)
        with subprocess.Popen(command, cwd=folder, stdin=source, stdout=sink, stderr=sink) as tool:
            try:
                while tool.poll() is None:
                    deadline.check()
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        tool.wait(_POLL_SECONDS)
            finally:
                tool.kill()
        sink.seek(0)
        return tool.returncode == 0, sink.read().decode(errors="replace")


def default_cache() -> Path:
    root = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(root) / "csm-workbench" / "coq"


def _seal(key: str, compiled: bytes) -> bytes:
    return digest(key, compiled).encode()


def _fetch(cache: Path, key: str) -> bytes | None:
    """The file stored under this key, unless it is damaged or was made for another key."""
    try:
        seal, _, compiled = (cache / key).read_bytes().partition(b"\n")
    except OSError:
        return None
    return compiled if seal == _seal(key, compiled) else None


def _store(cache: Path, key: str, compiled: bytes) -> None:
    with contextlib.suppress(OSError):  # without a cache, the next run is only slower
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=cache, delete=False) as partial:
            partial.write(_seal(key, compiled) + b"\n" + compiled)
        os.replace(partial.name, cache / key)


def _toolchain(folder: Path, deadline: Deadline) -> str:
    """Coq's version, and the state of the libraries, since a compiled file is tied to both."""
    version, home = (run(["coqc", flag], folder, deadline)[1] for flag in ("--version", "-where"))
    roots = [f"{home.strip()}/user-contrib", *os.environ.get("COQPATH", "").split(os.pathsep)]
    files = sorted(file for root in roots if root for file in Path(root).glob("mathcomp/**/*.vo"))
    return digest(
        version, *(f"{file} {file.stat().st_size} {file.stat().st_mtime}" for file in files)
    )


def _compile(name: str, folder: Path, deadline: Deadline) -> None:
    is_accepted, output = run(["coqc", *OPTIONS, name], folder, deadline)
    if not is_accepted:
        message = " ".join(output.split())
        if _MISSING_LIBRARY.search(message):
            raise not_installed("MathComp, or its ring or zify tactics,")
        raise BuildError(f"Coq rejects {name}: {message[:400]}")


@contextlib.contextmanager
def built(
    development: Development, deadline: Deadline, cache: Path | None = None
) -> Iterator[Path]:
    """A temporary folder with the compiled development.

    A file's key covers the toolchain, its own text and that of every file before it, so after a
    change nothing that could depend on it comes from the cache.
    """
    require_coq()
    cache = cache or default_cache()
    with tempfile.TemporaryDirectory() as place:
        folder = Path(place)
        key = _toolchain(folder, deadline)
        for name, source in development.sources.items():
            key, target = digest(key, name, source), (folder / name).with_suffix(".vo")
            if (compiled := _fetch(cache, key)) is not None:
                target.write_bytes(compiled)
            else:
                (folder / name).write_text(source, "utf-8")
                _compile(name, folder, deadline)
                _store(cache, key, target.read_bytes())
        yield folder
