"""Which statements each verdict rests on, and which sections of the written arguments."""

import re
from functools import cache
from pathlib import Path

from proofs_check.assistant.development import Development, without_comments
from proofs_check.catalogue import CATALOGUE
from proofs_check.results import CheckResult
from theory import Status

WRITTEN_ARGUMENTS = Path(__file__).with_name("arguments.md")
_LEMMA = re.compile(r"^(?:Lemma|Let) ([\w']+)((?:(?!^Lemma |^Let ).)*?)\bQed\.", re.M | re.S)
_RESTATEMENT = re.compile(r"^Lemma (\w+)_proof : \w+\.\s+Proof\. exact: (\w+)\. Qed", re.M)

_CONSEQUENCES = ("lem-3.8", "lem-3.9", "random-utility", "submodular-demand")
_ONE_TYPE = ("One customer is enough", "The formulas", "Venn regions")

# What the proofs with written steps use. Those in Coq go their own way, and are read from the source.
USES: dict[str, tuple[str, ...]] = {
    "id-harmonic": ("id-reciprocal",),
    "eq-7": ("id-alternating", "id-reciprocal"),
    "thm-3.1": ("eq-7",),
    "thm-3.7-necessity": ("id-alternating",),
    "thm-3.7-sufficiency": ("id-alternating", "thm-3.7-necessity"),
    "thm-3.7": ("id-alternating", "thm-3.7-necessity", "thm-3.7-sufficiency"),
    **dict.fromkeys(_CONSEQUENCES, ("thm-3.7",)),
    "random-utility": ("thm-3.7", "id-alternating", "id-reciprocal"),
}

SECTIONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("thm-3.1", "eq-7"), ("Theorem 3.1",)),
    **dict.fromkeys(("thm-3.7", "thm-3.7-sufficiency"), ("Theorem 3.7, sufficiency", *_ONE_TYPE)),
    **dict.fromkeys(("thm-3.7-necessity", *_CONSEQUENCES), _ONE_TYPE),
    **dict.fromkeys(
        ("id-alternating", "id-linear", "id-reciprocal", "id-harmonic", "lem-8.1"),
        ("The identities",),
    ),
}


def written_argument(title: str) -> str:
    """One section of the manual's page of arguments, in Markdown."""
    _, section = WRITTEN_ARGUMENTS.read_text("utf-8").split(f"# {title}\n")
    return section.partition("\n#")[0].strip()


@cache
def _coq_uses() -> dict[str, set[str]]:
    """For each Coq statement, those that its proof names, itself or through helping lemmas."""
    code = without_comments("\n".join(Development().sources.values()))
    proved_by = {lemma: statement for statement, lemma in _RESTATEMENT.findall(code)}
    uses: dict[str, set[str]] = {}
    leads_to: dict[str, set[str]] = {}
    for name, body in _LEMMA.findall(code):
        used = set().union(*(leads_to.get(word, ()) for word in re.findall(r"[\w']+", body)))
        if (statement := proved_by.get(name, name.removesuffix("_proof"))) != name:
            uses.setdefault(statement, used)
            used = {statement}
        leads_to[name] = used
    return uses


def used_by(result: CheckResult) -> tuple[str, ...]:
    """The entries that this verdict's proof uses. A check of every case up to a size uses none."""
    if result.status is not Status.PROVED:
        return ()
    if not result.coq:
        return USES.get(result.id, ())
    # A further theorem of the entry is a part of it, and may have an entry of its own.
    used = _coq_uses()[result.coq].union(result.statement.coq[1:])
    # Entries may share a theorem, which then goes by the id of the first.
    ids = {entry.coq[0]: entry.id for entry in reversed([*CATALOGUE.values()]) if entry.coq}
    return tuple(id for id in CATALOGUE if id in map(ids.get, used))
