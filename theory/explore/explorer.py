"""From a conjecture to a verdict: a proof for every size, or a search size by size."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from theory.axioms import Axiom
from theory.explore.by_size.certificate import certificate_document
from theory.explore.by_size.grounding import Grounder
from theory.explore.by_size.smtlib import plain_query
from theory.explore.by_size.workload import fits, require_fit
from theory.explore.every_size.fragment import in_fragment
from theory.explore.question import Question
from theory.explore.verdict import Verdict
from theory.support.deadline import Deadline, OutOfTime, interruptible
from theory.support.errors import InputError
from theory.support.status import Status

__all__ = ["explore", "smt2_query"]

DEFAULT_MAX_N = 5
_PROOF_SECONDS = 30
_CHARACTERIZATION = "By Theorem 3.7, the two axioms describe the consideration set models."
_TIERS = "A table with IIA is a logit model within tiers of products."
_OUTSIDE = "The claim is outside the fragment that can be proved for every n."
_NO_PROOF = "The prover for every n found no proof, so the claim may fail with more products."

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
        Whether to try the proof for every size.
    certify
        Attach Farkas multipliers for the sizes up to `max_n`, where the question is linear.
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
        return _decide(question, max_n, deadline, all_n, certify, progress)


def _decide(
    question: Question,
    max_n: int,
    deadline: Deadline,
    all_n: bool,
    certify: bool,
    progress: Callable[[int], None] | None,
) -> Verdict:
    general = for_all_sizes(question, deadline) if all_n else None
    if general is not None and general.status is Status.REFUTED:
        return _smallest(general, question, max_n, deadline) if general.notes else general
    if general is not None and not certify:
        return (
            _unless_vacuous(general, question, max_n, deadline)
            if question.beyond("csm and rum")
            else general
        )
    bounded = _size_by_size(question, max_n, deadline, certify, progress)
    if general is not None:
        if bounded.status is Status.REFUTED:
            raise RuntimeError("the two provers disagree; please report this claim")
        bounded = replace(general, certificate=bounded.certificate)
    elif bounded.status is Status.HOLDS and all_n and question.assumes("csm"):
        is_inside = all(map(in_fragment, question.claim.clauses))
        bounded = replace(bounded, notes=(_NO_PROOF if is_inside else _OUTSIDE,))
    is_true = bounded.status in (Status.PROVED, Status.HOLDS)
    return _unless_vacuous(bounded, question, max_n, deadline) if is_true else bounded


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

    require_fit(question.assumptions, max_n)
    found = vacuity(question, max_n, deadline)
    if not found.is_vacuous:
        return replace(verdict, notes=found.notes + verdict.notes)
    regardless = ("The claim is proved for every model, with or without them.",)
    notes = found.notes + regardless * (verdict.status is Status.PROVED)
    return replace(verdict, status=Status.VACUOUS, n=max_n, notes=notes, rests_on=())


def for_all_sizes(question: Question, deadline: Deadline) -> Verdict | None:
    """A proof, or a counterexample that carries a note unless it is known to be smallest."""
    from theory.explore.every_size import all_sizes

    if not question.assumes("csm"):
        return None
    budget = deadline.within(min(_PROOF_SECONDS, deadline.remaining / 2))
    outcome, method = all_sizes.prove(question.claim, budget), "Z3 on one type's Venn regions"
    if outcome.is_proof:
        by_name = any(assumption.text == "csm" for assumption in question.assumptions)
        steps = all_sizes.RESTS_ON + (() if by_name else (_CHARACTERIZATION,))
        return verdict_on(
            question, Status.PROVED, None, method, cases=outcome.queries, rests_on=steps
        )
    if (found := outcome.counterexample) is None:
        return None
    if not all(all_sizes.prove(extra, budget).is_proof for extra in question.beyond("csm and rum")):
        return None  # the model might not meet the further assumptions
    notes = () if outcome.is_settled else ("A smaller counterexample is not ruled out.",)
    evidence = {"cases": outcome.queries, "counterexample": found, "notes": notes}
    return verdict_on(question, Status.REFUTED, found.n, method, **evidence)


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

    For `proved` it is the query for every size. Otherwise it is the plain query at the verdict's
    size, with every instance written out.
    """
    question = Question.parse(verdict.claim, verdict.assume, axioms)
    if verdict.status is Status.PROVED:
        from theory.explore.every_size import all_sizes

        if not (question.assumes("csm") and all(map(in_fragment, question.claim.clauses))):
            raise InputError("this verdict follows from others, and has no query of its own")
        return all_sizes.query(question.claim)
    size = (verdict.n or 0) + (verdict.status is Status.UNKNOWN)
    require_fit([*question.assumptions, question.claim], size)
    space = "tables" if question.space == "iia" else question.space
    return plain_query(question, Grounder(size, Deadline()), space)
