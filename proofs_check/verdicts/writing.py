"""The Coq file for one verdict, or for many."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from proofs_check.verdicts.arguing import proof_of
from proofs_check.verdicts.expressions import Unstated
from proofs_check.verdicts.lemmas import Lemmas, Missing
from proofs_check.verdicts.notation import comment
from proofs_check.verdicts.preface import outcome, preface
from proofs_check.verdicts.refuting import refutation
from proofs_check.verdicts.statement import statement
from theory import Status
from theory.explore import Verdict
from theory.explore.every_size.argument import Argument
from theory.explore.every_size.outcome import Proof
from theory.explore.question import Question
from theory.support.deadline import Deadline
from theory.support.supervision import Watch

_SECONDS_FOR_ONE = 60
_SECONDS_FOR_EACH = 30  # of many

_OPENING = """From mathcomp Require Import all_ssreflect all_algebra.
From CSM Require Import Statements Words.
Local Open Scope ring_scope."""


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


def all_typed(theorems: Iterable[Theorem], stated_in: str, proved_in: str) -> str:
    """A term that rests on all the theorems, and that Coq accepts only if each has its type."""
    typed = (f"let proof : {t.kind(f'{stated_in}.')} := {proved_in}.{t.name} in" for t in theorems)
    return "\n  ".join([*typed, "tt"])


@dataclass
class Draft:
    """By the place of each verdict: its theorem, in the order of the file; or the missing step."""

    theorems: dict[int, Theorem] = field(default_factory=dict)
    missing: dict[int, str] = field(default_factory=dict)
    lemmas: Lemmas = field(default_factory=Lemmas)
    preface: str = ""

    @property
    def libraries(self) -> list[str]:
        kinds = {theorem.is_refuted for theorem in self.theorems.values()}
        return ["Witnesses"] * (True in kinds) + ["Proofs"] * (False in kinds)

    def source(self) -> str:
        """The statements come before the library that proves them, which so has no say in them."""
        theorems = self.theorems.values()
        parts = [
            self.preface,
            _OPENING,
            *(theorem.definition for theorem in theorems),
            f"From CSM Require Import {' '.join(self.libraries)}.\nLocal Open Scope ring_scope.",
            *self.lemmas.lines,
            *(f"Theorem {t.name} : {t.kind()}.\nProof.\n{t.tactics}\nQed." for t in theorems),
        ]
        return "\n\n".join(parts) + "\n"


def _is_plain(question: Question) -> bool:
    return not (question.uses_revenues or question.defined or question.claimed)


def _chained(question: Question, earlier: dict[str, Question]) -> str | None:
    """Tactics that lead from the assumptions to the claim through theorems that are proved."""
    known = {claim.text: f"given{place}" for place, claim in enumerate(question.assumptions)}
    opening, count = f"move=> R N p nonempty table {' '.join(known.values())}.", -1
    while count < len(known):
        count = len(known)
        for name, link in earlier.items():
            if all(given.text in known for given in link.assumptions):
                arguments = " ".join(known[given.text] for given in link.assumptions)
                known.setdefault(link.claim.text, f"(@{name} R N p nonempty table {arguments})")
    return (
        f"{opening} exact {known[question.claim.text]}." if question.claim.text in known else None
    )


def _argument(verdict: Verdict, question: Question, deadline: Deadline) -> Argument:
    """A verdict of a map, or a law, comes with no derivation, so the prover is asked for one."""
    from theory.explore.every_size.prover import certified, prove

    if verdict.argument:
        if verdict.argument.gap:
            raise Missing(f"for one of its steps, {verdict.argument.gap}")
        return verdict.argument
    proofs: Sequence[Proof] = verdict.outline
    if not proofs:
        if not (outcome := prove(question, deadline.within(deadline.remaining / 2))).is_proof:
            raise Missing("the prover found no derivation of it")
        proofs = certified(outcome, question, deadline)
    for proof in proofs:
        if gap := proof.gap:
            raise Missing(f"for `{proof.clause.text}`, {gap}")
    return Argument.of(question, proofs)


def draft_for(verdicts: Sequence[Verdict], watch: Watch) -> Draft:
    """Verdicts with a proof of their own go first, so that the others can follow from them."""
    draft, links, called = Draft(), dict[str, Question](), dict[str, tuple[str, Question]]()
    seconds = _SECONDS_FOR_EACH if verdicts[1:] else _SECONDS_FOR_ONE

    def theorem_for(verdict: Verdict, suffix: str) -> Theorem:
        question = verdict.question
        if verdict.status not in (Status.PROVED, Status.REFUTED) or question is None:
            raise Missing("only a proof or a counterexample can be confirmed")
        stated = statement(question.assumptions, question.claim)
        if suffix:
            stated = f"{comment(outcome(verdict, suffix))}\n{stated}"
        if found := verdict.counterexample:
            return Theorem(stated, True, refutation(question, found, draft.lemmas), suffix)
        if _is_plain(question) and not verdict.theorem and (tactics := _chained(question, links)):
            return Theorem(stated, False, tactics, suffix)
        argument = _argument(verdict, question, watch.deadline.within(seconds))
        theorem = Theorem(stated, False, proof_of(argument, question, draft.lemmas, called), suffix)
        if verdict.theorem not in (each.name for each in question.defined):  # or its numbers differ
            called[verdict.theorem] = theorem.name, question
        links.update({theorem.name: question} if _is_plain(question) else {})
        return theorem

    def is_late(place: int) -> bool:
        return not (verdicts[place].outline or verdicts[place].theorem)

    for place in sorted(range(len(verdicts)), key=is_late):
        name = verdicts[place].theorem or str(place + 1) * bool(verdicts[1:])
        try:
            with draft.lemmas.tentatively():
                draft.theorems[place] = theorem_for(verdicts[place], name and f"_{name}")
        except (Missing, Unstated) as step:
            draft.missing[place] = str(step)
    draft.preface = preface(
        [verdicts[place] for place in draft.theorems],
        len(verdicts) > 1 or any(each.theorem for each in verdicts),
    )
    return draft
