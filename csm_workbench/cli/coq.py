"""What the commands with `--coq` share."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from csm_workbench.cli.common import Exit, progress, say, warn

if TYPE_CHECKING:
    from proofs_check.verdicts.confirming import Result

Coq = Annotated[
    bool,
    typer.Option(
        "--coq", help="Have the proof assistant Coq confirm each proof or counterexample."
    ),
]
CoqFolder = Annotated[
    Path | None,
    typer.Option(
        metavar="FOLDER",
        help="As --coq, and save the Coq files, so that others can check them without Python.",
    ),
]


def require_coq_first(folder: Path | None = None) -> None:
    """Before any work is done."""
    from proofs_check.assistant.tools import require_coq
    from proofs_check.verdicts.folder import require_free

    require_coq()
    if folder:
        require_free(folder)


def with_coq(result: "Result", folder: Path | None, status: Exit) -> "tuple[Result, Exit]":
    """With Coq's word on it; and the exit status, now that Coq may have rejected a proof."""
    from proofs_check.verdicts.confirming import REJECTED, confirm_in_coq, judged_in
    from proofs_check.verdicts.folder import CLAIM, GUIDE

    with progress("asking Coq"):
        result = confirm_in_coq(result, folder)
    if folder and (folder / CLAIM).exists():
        say(f"Wrote {folder}. A referee starts from its {GUIDE}.", sys.stderr)
    elif folder:
        warn(f"{folder} was not written, since there is no proof in Coq")
        status = status or Exit.UNDECIDED
    notes = {each.coq_note or "" for each in judged_in(result)}
    rejections = sorted(note for note in notes if note.startswith(REJECTED))
    for note in rejections:
        warn(note)
    return result, Exit.INTERNAL_ERROR if rejections else status
