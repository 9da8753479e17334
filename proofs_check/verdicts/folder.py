"""A folder that a referee can build without Python."""

from collections.abc import Mapping
from pathlib import Path

from theory import InputError
from theory.explore import Verdict

CLAIM, PROJECT, GUIDE = "Claim.v", "_CoqProject", "README.txt"

_OPTIONS = "-Q . CSM\n-arg -w -arg -notation-overridden,-ambiguous-paths\n\n"


_GUIDE = """This folder holds a machine-checked proof, written by csm-workbench.

To check it, install Coq with MathComp, Algebra Tactics and Mczify, and run here:

    coq_makefile -f _CoqProject -o Makefile && make

If make ends without an error, Coq has accepted each theorem of Claim.v. Then read the statement at
the top of that file, to see that it says what is claimed below. Its words are defined in
Statements.v, which begins with a key to the notation, and in Words.v. The other files hold only proofs.

It was written for: {version}
"""


def require_free(folder: Path) -> None:
    """Nothing of the user's is overwritten, not even a `Claim.v` that they may have edited."""
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} exists and is not an empty folder; choose another name")
    except OSError as error:
        raise InputError(f"cannot use {folder}: {error.strerror}") from None


def write_folder(
    folder: Path, sources: Mapping[str, str], verdicts: Mapping[str, Verdict], version: str
) -> None:
    """`verdicts` has each under the name of its theorem."""
    require_free(folder)
    theorems = (f"\nTheorem {name}\n\n{verdict}\n" for name, verdict in verdicts.items())
    guide = _GUIDE.format(version=" ".join(version.split())) + "".join(theorems)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in {
            **sources,
            GUIDE: guide,
            PROJECT: _OPTIONS + "\n".join(sources) + "\n",
        }.items():
            (folder / name).write_text(text, "utf-8")
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None
