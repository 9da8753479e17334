"""From a conjecture to a verdict: a proof for every size, or a search size by size."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from theory.axioms import AXIOMS, Axiom
from theory.explore.by_size.certificate import certificate_document
from theory.explore.by_size.grounding import Grounder
from theory.explore.by_size.smtlib import plain_query
from theory.explore.by_size.workload import fits, require_fit
from theory.explore.question import Question
from theory.explore.verdict import Verdict
from theory.support.deadline import Deadline, OutOfTime, interruptible
from theory.support.errors import InputError
from theory.support.status import Status

if TYPE_CHECKING:
    from theory.explore.every_size.all_sizes import Outcome

__all__ = ["explore", "smt2_query"]

DEFAULT_MAX_N = 5
PERHAPS_NOT_SMALLEST = "A smaller counterexample is not ruled out."
_PROOF_SECONDS = 30
_EXPLAINING_SECONDS = 30
_PLAIN_QUERY_SIZE = 4
_TIERS = "A table with IIA is a logit model within tiers of products."
# A logit model with equal attractions meets all of these, at every size.
_JOINTLY_MET = " and ".join(["mnl", *AXIOMS])

Assumptions = str | Axiom | Iterable[str | Axiom]


def verdict_on(
    question: Question, status: Status, n: int | None, method: str, **more: Any
) -> Verdict:
    assume = tuple(assumption.text for assumption in question.assumptions)
    return Verdict(assume, question.claim.text, status, n, method, **more)


def explore(
    claim: str | Axiom,
    assume: Assumptions = (),
    *,
    max_n: int = DEFAULT_MAX_N,
    time_limit: float | None = 60,
    axioms: Iterable[Axiom] = (),
    all_n: bool = True,
    certify: bool = False,
    explain: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Verdict:
    """Prove a claim under assumptions, or find a counterexample with the fewest products.

    Parameters
    ----------
    claim, assume
        Names of axioms or classes, or expressions of the claim language.
    max_n
        The largest size to search. A proof for every size, and its counterexamples, go past it.
    axioms
        Further axioms that the claim and the assumptions may name.
    all_n
        Whether to try the provers for every size.
    certify
        Attach Farkas multipliers for the sizes up to `max_n`, where the question is linear.
    explain
        Attach a proof in words and formulas, if the verdict is `proved`.
    progress
        Called with each size as its search begins.

    Examples
    --------
    >>> explore("regularity", assume="csm").status
    'proved'
    >>> verdict = explore("default_regularity", ["symmetric_cannibalization", "regularity"])
    >>> verdict.status, verdict.n
    ('refuted', 3)
    """
    question, deadline = Question.parse(claim, assume, axioms), Deadline(time_limit)
    if max_n < 1:
        raise InputError(f"--max-n must be at least 1, not {max_n}")
    with interruptible(deadline):
        outcome = _try_provers(question, deadline) if all_n else None
        general = None if outcome is None else _general_verdict(question, outcome)
        if general is not None and general.status is Status.REFUTED:
            return _smallest(general, question, max_n, deadline) if general.notes else general
        if general is None:
            verdict = _size_by_size(question, max_n, deadline, certify, progress)
            if outcome and verdict.status in (Status.HOLDS, Status.UNKNOWN):
                verdict = replace(verdict, notes=verdict.notes + _why_unproved(outcome))
        elif certify:
            bounded = _size_by_size(question, max_n, deadline, certify, progress)
            if bounded.status is Status.REFUTED:
                raise RuntimeError("the two provers disagree; please report this claim")
            verdict = replace(general, certificate=bounded.certificate)
        else:
            verdict = general
        verdict = _unless_vacuous(verdict, question, max_n, deadline)
        if explain and outcome and verdict.status is Status.PROVED:
            from theory.explore.explaining.explanation import explanation_of

            verdict = replace(
                verdict, explanation=explanation_of(outcome, deadline.within(_EXPLAINING_SECONDS))
            )
        return verdict


def _try_provers(question: Question, deadline: Deadline) -> "Outcome":
    from theory.explore.every_size.all_sizes import prove

    return prove(question, deadline.within(min(_PROOF_SECONDS, deadline.remaining / 2)))


def _general_verdict(question: Question, outcome: "Outcome") -> Verdict | None:
    if outcome.is_proof:
        method = "; ".join(prover.method for prover in outcome.provers) or "by definition"
        steps = tuple(
            dict.fromkeys(step for prover in outcome.provers for step in prover.rests_on())
        )
        return verdict_on(
            question, Status.PROVED, None, method, cases=outcome.queries, rests_on=steps
        )
    found, part = outcome.counterexample, outcome.refutation
    if not (found and part and part.prover):
        return None
    notes = () if outcome.holds_below(found.n) else (PERHAPS_NOT_SMALLEST,)
    evidence = {"cases": outcome.queries, "counterexample": found, "notes": notes}
    return verdict_on(question, Status.REFUTED, found.n, part.prover.method, **evidence)


def for_all_sizes(question: Question, deadline: Deadline) -> Verdict | None:
    """A proof, or a counterexample that carries a note unless it is known to be smallest."""
    return _general_verdict(question, _try_provers(question, deadline))


def _why_unproved(outcome: "Outcome") -> tuple[str, ...]:
    """What stood in each prover's way, at the first clause that none proved."""
    part = next(part for part in outcome.clauses if not part.attempt.is_proof)
    subject = "the claim" if len(outcome.clauses) == 1 else f"the part `{part.clause.full_text}`"
    lead = f"No prover for every n settled {subject}, so it may fail with more products."
    return (lead, *(f"- {reason}." for reason in part.reasons))


def _smallest(found: Verdict, question: Question, max_n: int, deadline: Deadline) -> Verdict:
    """Search the sizes below a counterexample that is not known to be the smallest."""
    just_below = (found.n or 1) - 1
    below = min(max_n, just_below)
    while below and not all(fits(c, below) for c in [*question.assumptions, question.claim]):
        below -= 1
    smaller = _size_by_size(question, below, deadline, False, None)
    if smaller.status is Status.REFUTED:
        return smaller
    return replace(found, notes=()) if smaller.n == just_below else found


def _unless_vacuous(
    verdict: Verdict, question: Question, max_n: int, deadline: Deadline
) -> Verdict:
    from theory.explore.by_size.vacuity import vacuity

    is_proved = verdict.status is Status.PROVED
    if not (is_proved or verdict.status is Status.HOLDS):
        return verdict
    if is_proved and not (question.beyond(_JOINTLY_MET) and question.beyond("attention and rum")):
        return verdict
    require_fit(question.assumptions, max_n)
    found = vacuity(question, max_n, deadline)
    if not found.is_vacuous:
        return replace(verdict, notes=found.notes + verdict.notes)
    notes = (
        found.notes
        + ("The claim follows for every n, but perhaps only for want of tables.",) * is_proved
    )
    return replace(verdict, status=Status.VACUOUS, n=max_n, notes=notes, rests_on=())


def _size_by_size(
    question: Question,
    max_n: int,
    deadline: Deadline,
    certify: bool,
    progress: Callable[[int], None] | None,
) -> Verdict:
    from theory.explore.by_size.one_size import SizeOutcome, SizeSearch

    require_fit([*question.assumptions, question.claim], max_n)
    outcomes: list[SizeOutcome] = []

    def verdict(status: Status, n: int, method: str = "search by size", **more: Any) -> Verdict:
        return verdict_on(question, status, n, method, cases=sum(o.cases for o in outcomes), **more)

    for size in range(1, max_n + 1):
        if progress:
            progress(size)
        try:
            outcomes.append(SizeSearch(question, size, deadline).run())
        except OutOfTime:
            cause = "Time ran out, or Ctrl-C came," if deadline.expired else "Z3 gave up"
            return verdict(Status.UNKNOWN, size - 1, notes=(f"{cause} at n = {size}.",))
        if found := outcomes[-1].counterexample:
            return verdict(Status.REFUTED, size, counterexample=found)
    proofs = [outcome.proofs for outcome in outcomes if outcome.proofs is not None]
    if len(proofs) < max_n:
        return verdict(Status.HOLDS, max_n, "Z3", rests_on=(_TIERS,) * (question.space == "iia"))
    document = certificate_document(question, proofs) if certify else None
    return verdict(Status.HOLDS, max_n, "exact linear programs", certificate=document)


def smt2_query(verdict: Verdict, axioms: Iterable[Axiom] = ()) -> str:
    """The SMT-LIB query behind a verdict, for another solver: `unsat` confirms the claim.

    For `proved` it is the query for every size, if the proof is one. Otherwise it is the plain
    query at one size, with every instance written out, and its first line says which size.
    """
    question = Question.parse(verdict.claim, verdict.assume, axioms)
    size = (verdict.n or 0) + (verdict.status is Status.UNKNOWN)
    if verdict.status is Status.PROVED:
        outcome = _try_provers(question, Deadline())
        if outcome.is_proof and (script := outcome.script()):
            return script
        size = _PLAIN_QUERY_SIZE
    require_fit([*question.assumptions, question.claim], size)
    space = "tables" if question.space == "iia" else question.space
    return f"; This query covers n = {size} only.\n" + plain_query(
        question, Grounder(size, Deadline()), space
    )
