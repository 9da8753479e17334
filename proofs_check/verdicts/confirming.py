"""Having Coq confirm verdicts against their statements, with no assumptions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar, cast

from proofs_check.assistant.build import Build, Compiled, building
from proofs_check.assistant.confirmation import objection_in
from proofs_check.assistant.development import PINS, STATEMENTS, Development, without_comments
from proofs_check.assistant.tools import OPTIONS, run
from proofs_check.verdicts.folder import CLAIM, require_free, write_folder
from proofs_check.verdicts.writing import Draft, Theorem, draft_for
from theory import InputError, Status
from theory.explore import Discovery, ImplicationMap, Law, Verdict
from theory.explore.question import Question
from theory.explore.verdict import verdict_on
from theory.support.deadline import Deadline, OutOfTime, interruptible
from theory.support.supervision import Stopped, supervised

ACCEPTED = "Coq accepts this verdict: its kernel checked every step."
REJECTED = "COQ REJECTS OUR PROOF."
WORDS = "Words.v"

Result = TypeVar("Result", bound=Verdict | ImplicationMap | Discovery)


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
    draft: Draft, verdicts: Sequence[Verdict], folder: Path | None, deadline: Deadline
) -> str | None:
    """A note, unless Coq accepts all its theorems."""
    development, libraries = Development(), [f"{name}.v" for name in draft.libraries]
    if development.unaudited():
        return f"Coq was not asked: {STATEMENTS} is not as recorded in {PINS}."
    theorems, source = [*draft.theorems.values()], draft.source()
    with building(development, deadline) as build:

        def fault(compiled: dict[str, Compiled]) -> tuple[str | None, str | None]:
            error = next(filter(None, (file.error for file in compiled.values())), None)
            return error, error or _objection(development, theorems, source, build)

        compiled = build.compile(libraries)
        if folder:
            needed = {name: text for name, text in development.sources.items() if name in compiled}
            named = {theorem.name: verdicts[place] for place, theorem in draft.theorems.items()}
            write_folder(folder, needed | {CLAIM: source}, named, build.version)
        error, objection = fault(compiled)
        # The cache is to blame only if Coq objects to a file with no theorem in it, too.
        bare = f"From CSM Require Import {' '.join(draft.libraries)}.\n"
        is_cached = any(file.rests_on_cache for file in compiled.values())
        if objection and is_cached and _objection(development, [], bare, build):
            error, objection = fault(build.compile(libraries, afresh=True))
    if error:
        return f"Coq was not asked, since our library does not build with it. {error}"
    return (
        objection and f"{REJECTED} Do not rely on this verdict, and please report it: {objection}"
    )


def _confirmed(
    verdicts: Sequence[Verdict], folder: Path | None, deadline: Deadline
) -> list[Verdict]:
    draft, note = Draft(), None
    try:
        draft = supervised(partial(draft_for, verdicts), deadline)
        note = _asked(draft, verdicts, folder, deadline) if draft.theorems else None
    except Stopped as stop:
        note = f"Coq was not asked. {stop.cause}, while the proof was written."
    except OutOfTime:
        note = "Coq was stopped at the time limit, or by Ctrl-C."
    except InputError as error:
        note = f"Coq was not asked: {error}."

    def outcome(place: int) -> tuple[str | None, str]:
        if place in draft.missing:
            return None, f"No proof in Coq was made: {draft.missing[place]}."
        return (None, note) if note else (draft.theorems[place].name, ACCEPTED)

    outcomes = zip(verdicts, map(outcome, range(len(verdicts))))
    return [replace(verdict, coq=name, coq_note=said) for verdict, (name, said) in outcomes]


def _about(law: Law, found: Discovery) -> Verdict:
    """That a law holds for every number of products if that is proved, and otherwise for its own."""
    if not found.question or not found.assume:
        return Verdict(found.assume, law.claim, Status.UNKNOWN, None, "")
    given, parse = found.question.assumptions, found.question.parse_claim
    given += () if law.status is Status.PROVED else (parse(f"len(N) == {found.n}"),)
    return verdict_on(Question(given, parse(law.claim)), Status.PROVED, None, "")


def _with_laws(found: Discovery, folder: Path | None, deadline: Deadline) -> Discovery:
    laws = (*found.equations, *found.inequalities)
    verdicts = _confirmed([_about(law, found) for law in laws], folder, deadline)
    laws = tuple(replace(law, coq=v.coq, coq_note=v.coq_note) for law, v in zip(laws, verdicts))
    count = len(found.equations)
    return replace(found, equations=laws[:count], inequalities=laws[count:])


def judged_in(result: Verdict | ImplicationMap | Discovery) -> Sequence[Verdict | Law]:
    """The parts of a result that Coq has a word on."""
    if isinstance(result, Discovery):
        return (*result.equations, *result.inequalities)
    return result.implications if isinstance(result, ImplicationMap) else [result]


def confirm_in_coq(
    result: Result, folder: str | Path | None = None, *, time_limit: float | None = 600
) -> Result:
    """A verdict, a map or a discovery, with `coq` set wherever Coq accepts it, and `coq_note` to say
    why not.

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
        if isinstance(result, Discovery):
            return cast(Result, _with_laws(result, place, deadline))
        return cast(Result, _confirmed([cast(Verdict, result)], place, deadline)[0])
