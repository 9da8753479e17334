"""Finding and running the programs of Coq, or of Rocq, as it is called from version 9."""

import contextlib
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from theory import InputError
from theory.support.deadline import Deadline

Tool = Literal["compile", "repl", "dep", "check"]

LOAD_PATH = ("-Q", ".", "CSM")
OPTIONS = ("-q", *LOAD_PATH, "-w", "none")

_BEFORE_ROCQ = {"compile": "coqc", "repl": "coqtop", "dep": "coqdep", "check": "coqchk"}
_POLL_SECONDS = 0.2
_ADVICE = (
    "On Debian or Ubuntu: "
    "apt install coq libcoq-mathcomp-algebra libcoq-mathcomp-algebra-tactics libcoq-mathcomp-zify",
    "With opam, once Rocq's repository of released packages is added: "
    "opam install coq-mathcomp-algebra-tactics coq-mathcomp-zify",
    "With Homebrew: brew install opam, and then as with opam",
)


def not_installed(what: str) -> InputError:
    error = InputError(f"{what} is not installed")
    error.add_note("\n".join(_ADVICE))
    return error


def command(tool: Tool) -> list[str]:
    """All four tools come from one installation: Coq's if it is whole, and otherwise Rocq's."""
    if all(map(shutil.which, _BEFORE_ROCQ.values())):
        return [_BEFORE_ROCQ[tool]]
    if shutil.which("rocq"):
        return ["rocq", tool]
    raise not_installed("Coq, or Rocq,")


def require_coq() -> None:
    command("compile")


def run(
    tool: Tool, arguments: Sequence[str], folder: Path, deadline: Deadline, script: str = ""
) -> tuple[bool, str]:
    """Whether the tool succeeded, and what it printed. It is stopped at the deadline."""
    deadline.check()
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as sink:
        source.write(script.encode())
        source.seek(0)
        with subprocess.Popen(
            [*command(tool), *arguments], cwd=folder, stdin=source, stdout=sink, stderr=sink
        ) as process:
            try:
                while process.poll() is None:
                    deadline.check()
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        process.wait(_POLL_SECONDS)
            finally:
                process.kill()
        if process.returncode:
            deadline.check()  # Ctrl-C reaches the tool too, and is no fault of the proof
        sink.seek(0)
        return process.returncode == 0, sink.read().decode(errors="replace")
