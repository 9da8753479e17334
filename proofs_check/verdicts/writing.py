"""The Coq file for one verdict, or for many."""

from collections.abc import Sequence
from dataclasses import dataclass

from proofs_check.verdicts.lemmas import Lemmas, Missing
from proofs_check.verdicts.refuting import refutation
from proofs_check.verdicts.statement import Unstated, statement
from theory.explore import Verdict

LIBRARY = "Witnesses"

_OPENING = """(* To audit this file, read its statement, and the definitions in Statements.v and Words.v.
   Build it with: coq_makefile -f _CoqProject -o Makefile && make *)
From mathcomp Require Import all_ssreflect all_algebra.
From CSM Require Import Statements Words.
Local Open Scope ring_scope.
"""


@dataclass(frozen=True)
class Theorem:
    """`statement` is its definition in Coq. `suffix` tells it from the others of its file."""

    statement: str
    is_refuted: bool
    tactics: str
    suffix: str = ""

    @property
    def definition(self) -> str:
        return self.statement.replace(
            "Definition statement", f"Definition statement{self.suffix}", 1
        )

    @property
    def name(self) -> str:
        return f"verdict{self.suffix}"

    def kind(self, module: str = "") -> str:
        return f"{'~ ' if self.is_refuted else ''}{module}statement{self.suffix}"


def theorem_for(verdict: Verdict, lemmas: Lemmas, suffix: str = "") -> Theorem:
    """Raises `Missing` if there can be none."""
    question = verdict.question
    if verdict.status not in ("proved", "refuted") or question is None:
        raise Missing("only a proof or a counterexample can be confirmed")
    if question.defined or question.claimed:
        raise Missing("a class of your own has no form in Coq")
    try:
        stated = statement(question.assumptions, question.claim)
        if verdict.counterexample:
            return Theorem(
                stated, True, refutation(question, verdict.counterexample, lemmas), suffix
            )
    except Unstated as cause:
        raise Missing(str(cause)) from None
    raise Missing("proofs for every n have no form in Coq")


def file_for(theorems: Sequence[Theorem], lemmas: Lemmas) -> str:
    """The statements come before the library that proves them, which so has no say in them."""
    proofs = (f"Theorem {t.name} : {t.kind()}.\nProof. {t.tactics} Qed." for t in theorems)
    parts = [
        _OPENING,
        *(theorem.definition for theorem in theorems),
        f"From CSM Require Import {LIBRARY}.\nLocal Open Scope ring_scope.",
        *lemmas.lines,
        *proofs,
    ]
    return "\n\n".join(parts) + "\n"
