"""Having Coq confirm verdicts against their statements, with no assumptions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, cast

from proofs_check.assistant.build import Build, building
from proofs_check.assistant.confirmation import objection_in
from proofs_check.assistant.development import PINS, STATEMENTS, Development, without_comments
from proofs_check.assistant.tools import OPTIONS, run
from proofs_check.verdicts.folder import CLAIM, require_free, write_folder
from proofs_check.verdicts.lemmas import Lemmas, Missing
from proofs_check.verdicts.writing import LIBRARY, Theorem, file_for, theorem_for
from theory import InputError
from theory.explore import ImplicationMap, Verdict
from theory.support.deadline import Deadline, OutOfTime, interruptible

REJECTED = "COQ REJECTS OUR PROOF."
WORDS = "Words.v"

Result = TypeVar("Result", bound=Verdict | ImplicationMap)


def _objection(
    development: Development, theorems: Sequence[Theorem], source: str, build: Build
) -> str | None:
    """The definitions and the statements are read afresh, before any compiled file of ours. So
    neither the cache, nor the library, nor the file itself has a say in what is asked of it."""
    (build.folder / CLAIM).write_text(source, "utf-8")
    words = re.sub(r"From CSM Require.*\n", "", without_comments(development.sources[WORDS]))
    typed = (f"let proof : {t.kind('Top.Audited.')} := Top.Given.{t.name} in" for t in theorems)
    script = [
        *("Module Audited.", development.code, words),
        *(theorem.definition for theorem in theorems),
        *("End Audited.", "Module Given.", f'Load "./{CLAIM}".', "End Given."),
        f"Definition answer := {' '.join(typed)} tt.",
        'Redirect "answer" Print Assumptions answer.',
    ]
    (answer := build.folder / "answer.out").unlink(missing_ok=True)
    return objection_in(
        answer, run("repl", OPTIONS, build.folder, build.deadline, "\n".join(script) + "\n")[1]
    )


def _asked(
    theorems: Sequence[Theorem], source: str, folder: Path | None, deadline: Deadline
) -> str | None:
    """A note, unless Coq accepts them all."""
    development, library = Development(), [f"{LIBRARY}.v"]
    if development.unaudited():
        return f"Coq was not asked: {STATEMENTS} is not as recorded in {PINS}."
    with building(development, deadline) as build:
        compiled = build.compile(library)
        if folder:
            needed = {name: text for name, text in development.sources.items() if name in compiled}
            write_folder(folder, needed | {CLAIM: source})
        objection = compiled[library[0]].error or _objection(development, theorems, source, build)
        # The cache is to blame only if Coq objects to a file with no theorem in it, too.
        if (
            objection
            and compiled[library[0]].rests_on_cache
            and _objection(development, [], file_for([], Lemmas()), build)
        ):
            compiled = build.compile(library, afresh=True)
            objection = compiled[library[0]].error or _objection(
                development, theorems, source, build
            )
    if compiled[library[0]].error:
        return f"Coq was not asked, since our library does not build with it. {objection}"
    return (
        objection and f"{REJECTED} Do not rely on this verdict, and please report it: {objection}"
    )


def _confirmed(
    verdicts: Sequence[Verdict], folder: Path | None, deadline: Deadline
) -> list[Verdict]:
    lemmas, theorems, notes = Lemmas(), dict[int, Theorem](), dict[int, str]()
    for place, verdict in enumerate(verdicts):
        try:
            with lemmas.tentatively():
                theorems[place] = theorem_for(
                    verdict, lemmas, f"_{place + 1}" if verdicts[1:] else ""
                )
        except Missing as step:
            notes[place] = f"No proof in Coq was made: {step}."
    if theorems:
        try:
            source = file_for([*theorems.values()], lemmas)
            note = _asked([*theorems.values()], source, folder, deadline)
        except OutOfTime:
            note = "Coq was stopped at the time limit, or by Ctrl-C."
        except InputError as error:
            note = f"Coq was not asked: {error}."
        notes |= dict.fromkeys(theorems, note) if note else {}
    return [
        replace(verdict, coq=None, coq_note=notes[place])
        if place in notes
        else replace(
            verdict,
            coq=theorems[place].name,
            coq_note="Coq accepts this verdict, with no assumptions.",
        )
        for place, verdict in enumerate(verdicts)
    ]


def confirm_in_coq(
    result: Result, folder: str | Path | None = None, *, time_limit: float | None = 600
) -> Result:
    """A verdict or a map, with `coq` set wherever Coq accepts it, and `coq_note` to say why not.

    `folder` gets the files, for a referee. It must be new or empty.

    >>> from theory.explore import explore
    >>> confirm_in_coq(explore("regularity", "csm", max_n=2, all_n=False)).coq_note
    'No proof in Coq was made: only a proof or a counterexample can be confirmed.'
    """
    place = None if folder is None else Path(folder)
    deadline = Deadline(time_limit)
    if place:
        require_free(place)
    with interruptible(deadline):
        if isinstance(result, ImplicationMap):
            verdicts = _confirmed(result.implications, place, deadline)
            return cast(Result, replace(result, implications=tuple(verdicts)))
        return cast(Result, _confirmed([cast(Verdict, result)], place, deadline)[0])
