"""What the commands with `--coq` share."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from csm_workbench.cli.common import Exit, warn

if TYPE_CHECKING:
    from theory.explore import Law, Verdict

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


def unless_rejected(status: Exit, verdicts: "Iterable[Verdict | Law]") -> Exit:
    from proofs_check.verdicts.confirming import REJECTED

    notes = {v.coq_note for v in verdicts if v.coq_note and v.coq_note.startswith(REJECTED)}
    for note in sorted(notes):
        warn(note)
    return Exit.INTERNAL_ERROR if notes else status
