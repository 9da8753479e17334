"""Having Coq confirm theorems against the audited statements, with no assumptions."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from proofs_check.assistant.build import OPTIONS, BuildError, built, run
from proofs_check.assistant.development import PINS, STATEMENTS, Development
from theory.support.deadline import Deadline, OutOfTime

_CLOSED = "Closed under the global context"
_PROGRESS = re.compile(r"^Fetching opaque proofs from disk for\s+\S+$", re.MULTILINE)
_SECONDS_TO_COMPARE = 60


def _assumptions(
    development: Development, groups: Sequence[Sequence[str]], folder: Path, deadline: Deadline
) -> list[str]:
    """What Coq says that each group of theorems assumes; nothing if one has the wrong type.

    The statements are read afresh from their source, before any compiled file of ours is loaded.
    So neither the cache nor a proof file has a say in what they mean.
    """
    script = ["Module Audited.", development.code, "End Audited.", "Require CSM.Theorems."]
    answers = [folder / f"answer_{number}.out" for number in range(len(groups))]
    for answer, names in zip(answers, groups):
        answer.unlink(missing_ok=True)
        typed = "".join(f"let proof : Audited.{name} := CSM.Theorems.{name} in " for name in names)
        script += [
            f"Timeout {_SECONDS_TO_COMPARE} Definition {answer.stem} := {typed} tt.",
            f'Redirect "{answer.stem}" Print Assumptions {answer.stem}.',
        ]
    # Unlike coqc, coqtop goes on after an error, so one bad theorem does not hide the others.
    run(["coqtop", *OPTIONS], folder, deadline, "\n".join(script) + "\n")
    texts = (answer.read_text("utf-8") if answer.exists() else "" for answer in answers)
    return [" ".join(_PROGRESS.sub("", text).split()) for text in texts]


def _objection(name: str, assumptions: str) -> str | None:
    if assumptions == _CLOSED:
        return None
    if assumptions and not assumptions.startswith("Error"):
        return f"the Coq proof of {name} is not closed. {assumptions[:300]}"
    return f"Coq finds no theorem {name} that proves the statement of that name"


def objections(
    theorems: Iterable[str],
    deadline: Deadline,
    development: Development | None = None,
    cache: Path | None = None,
) -> dict[str, str | None]:
    """For each theorem, why it cannot be accepted; `None` if Coq has just confirmed it."""
    development, names = development or Development(), list(dict.fromkeys(theorems))
    found: dict[str, str | None] = {
        name: f"{name}, or a definition in {STATEMENTS}, is not as recorded in {PINS}"
        for name in names
        if not development.is_audited(name)
    }
    audited = [name for name in names if name not in found]
    try:
        with built(development, deadline, cache) as folder:
            # Most of the time goes into the library beneath a proof, so ask about all at once.
            if _assumptions(development, [audited], folder, deadline) == [_CLOSED]:
                return found | dict.fromkeys(audited)
            answers = _assumptions(development, [[name] for name in audited], folder, deadline)
    except BuildError as error:
        return found | dict.fromkeys(audited, str(error))
    except OutOfTime:
        return found | dict.fromkeys(audited, "Coq was stopped at the time limit")
    return found | {name: _objection(name, answer) for name, answer in zip(audited, answers)}
