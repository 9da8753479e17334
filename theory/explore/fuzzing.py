"""Testing a claim on random tables and models, at sizes that the exact search cannot reach."""

import contextlib
import random
from collections.abc import Iterable
from typing import Any

from theory.axioms import Axiom
from theory.claims.syntax import Claim, Kind
from theory.explore.by_size.workload import require_fit
from theory.explore.explorer import Assumptions, verdict_on
from theory.explore.question import Question
from theory.explore.trial import Stop, Trial
from theory.explore.verdict import Verdict
from theory.model import Model
from theory.support.deadline import Deadline
from theory.support.errors import InputError
from theory.support.status import Status

__all__ = ["fuzz"]

MAX_TABLE_SIZE = 12
MAX_MODEL_SIZE = 200
_SHRINKING_CALLS = 150
_SMALL = 4


def _table_families(question: Question, least: int, most: int) -> list[Any]:
    """The strategies whose tables can meet the assumptions."""
    from theory import strategies

    if question.assumes("mnl"):
        return [strategies.logit_tables(least, most)]
    if question.assumes("attention"):
        return [strategies.attention_models(least, most).map(Model.table)]
    families = [strategies.models(least, most).map(Model.table)]
    symmetric = question.assumes("symmetric_cannibalization")
    if not symmetric:
        families += [
            strategies.random_utility_tables(least, most),
            strategies.logit_tables(least, most),
        ]
    if most > 1 and not question.assumes("default_regularity"):
        families.append(strategies.symmetric_only_tables(max(2, least), most))
    if most > 1 and not symmetric:
        families += [
            strategies.default_regular_only_tables(max(2, least), most),
            strategies.near_misses(max(2, least), most),
        ]
    return families if symmetric else [*families, strategies.tables(least, most)]


def _tables(question: Question, least: int, most: int, deadline: Deadline) -> Any:
    """Under assumptions, half the samples come from the polytope of the linear ones."""
    from hypothesis import strategies as st

    from theory.explore.polytope import MAX_SIZE, polytope_tables

    families = st.one_of(_table_families(question, least, most))
    if least > MAX_SIZE or not question.given or question.space in ("mnl", "attention"):
        return families
    inside = polytope_tables(question, least, most, deadline)
    return st.booleans().flatmap(lambda is_free: families if is_free else inside)


def _has_inner_subsets(claim: Claim) -> bool:
    loops = [loop for clause in claim.clauses for node in clause.walk() for loop in node.loops]
    return len(loops) > 2 or any(loop.kind is Kind.SET for loop in loops)


def fuzz(
    claim: str | Axiom,
    assume: Assumptions = (),
    *,
    max_n: int = 7,
    samples: int = 300,
    seed: int = 0,
    time_limit: float | None = 60,
    axioms: Iterable[Axiom] = (),
) -> Verdict:
    """Look for a counterexample among random samples, and shrink it. The best verdict is `tested`.

    Under `csm` alone the samples are models of up to 200 products; otherwise they are full tables
    of up to 12, some from the polytope of the linear assumptions, and those that miss an assumption
    are discarded. Where a sample has too many instances of the claim, 200 of each clause are drawn.
    The search is steered towards samples that nearly fail, and `tightest` has the nearest.

    >>> fuzz("iia", assume="csm", max_n=4).status
    'refuted'
    """
    from theory import strategies

    question = Question.parse(claim, assume, axioms)
    on_models = question.assumes("csm") and not question.beyond("csm")
    if not 1 <= max_n <= (limit := MAX_MODEL_SIZE if on_models else MAX_TABLE_SIZE):
        raise InputError(f"--max-n must lie between 1 and {limit} for these assumptions")
    if samples < 1:
        raise InputError(f"the number of samples must be positive, not {samples}")
    if not on_models or _has_inner_subsets(question.claim):
        require_fit([question.claim, *([] if on_models else question.assumptions)], max_n)
    trial = Trial(question, seed, Deadline(time_limit))
    # Small samples go first: they are quick, and a counterexample among them needs little shrinking.
    ranges = [(1, _SMALL), (_SMALL + 1, max_n)] if max_n > _SMALL and samples > 1 else [(1, max_n)]
    for number, (least, most) in enumerate(ranges):
        if not trial.found:
            sources = (
                strategies.models(least, most)
                if on_models
                else _tables(question, least, most, trial.deadline)
            )
            _search(trial, sources, (samples + number) // len(ranges), seed, question.uses_revenues)
    return _verdict(question, trial, f"Hypothesis, seed {seed}")


def _search(trial: Trial, sources: Any, samples: int, seed: int, has_revenues: bool) -> None:
    import hypothesis
    from hypothesis import strategies as st
    from hypothesis.errors import NoSuchExample, Unsatisfiable

    calls_left = _SHRINKING_CALLS

    def refutes(drawn: tuple[Any, int]) -> bool:
        nonlocal calls_left
        calls_left -= trial.found is not None
        if calls_left < 0:
            raise Stop
        judgement = trial.judge(*drawn)
        if judgement.slack is not None:
            hypothesis.target(-float(min(judgement.slack, 10**100)))
        return judgement.is_refuted

    settings = hypothesis.settings(max_examples=samples, database=None, deadline=None)
    with contextlib.suppress(NoSuchExample, Unsatisfiable, Stop):
        strategy = st.tuples(sources, st.integers(0, 2**16) if has_revenues else st.just(0))
        hypothesis.find(strategy, refutes, settings=settings, random=random.Random(seed))


def _verdict(question: Question, trial: Trial, method: str) -> Verdict:
    def verdict(status: Status, n: int, *notes: str, **evidence: Any) -> Verdict:
        return verdict_on(question, status, n, method, cases=trial.samples, notes=notes, **evidence)

    if found := trial.found:
        return verdict(
            Status.REFUTED, found.n, "It was shrunk, and may not be smallest.", counterexample=found
        )
    if trial.deadline.expired:
        return verdict(Status.UNKNOWN, 0, f"The time limit came after {trial.samples} samples.")
    if not trial.samples:
        return verdict(Status.UNKNOWN, 0, "No sample met the assumptions.")
    if not trial.instances:
        return verdict(Status.UNKNOWN, 0, "No sample had an instance of the claim.")
    return verdict(Status.TESTED, trial.largest, tightest=trial.tightest)
