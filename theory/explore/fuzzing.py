"""Testing a claim on random tables and models, at sizes that the exact search cannot reach."""

import contextlib
import random
from collections.abc import Iterable
from typing import Any

from theory.axioms import Axiom
from theory.claims.cells import ModelCells, TableCells
from theory.claims.evaluator import Env, Evaluator
from theory.claims.syntax import Claim, Clause, Kind
from theory.claims.violations import failure_test
from theory.explore.by_size.workload import fits, require_fit
from theory.explore.counterexample import (
    Counterexample,
    confirm_model,
    confirm_table,
    first_violation,
)
from theory.explore.explorer import Assumptions, verdict_on
from theory.explore.question import Question
from theory.explore.verdict import Verdict
from theory.model import Model
from theory.subsets import bits
from theory.support.deadline import Deadline
from theory.support.errors import InputError
from theory.support.status import Status
from theory.table import ChoiceTable

__all__ = ["fuzz"]

MAX_TABLE_SIZE = 12
MAX_MODEL_SIZE = 200
_EXHAUSTIVE_TERMS = 60_000
_SAMPLED_INSTANCES = 200


class _Stop(BaseException):
    """Ends a Hypothesis run, which would treat an ordinary exception as a finding."""


def table_families(question: Question, max_n: int) -> list[Any]:
    """The strategies whose tables can meet the assumptions."""
    from theory import strategies

    if question.assumes("mnl"):
        return [strategies.logit_tables(1, max_n)]
    families = [strategies.models(1, max_n).map(Model.table)]
    symmetric = question.assumes("symmetric_cannibalization")
    if not symmetric:
        families += [strategies.random_utility_tables(1, max_n), strategies.logit_tables(1, max_n)]
    if max_n > 1 and not question.assumes("default_regularity"):
        families.append(strategies.symmetric_only_tables(2, max_n))
    if max_n > 1 and not symmetric:
        families += [
            strategies.default_regular_only_tables(2, max_n),
            strategies.near_misses(2, max_n),
        ]
    return families if symmetric else [*families, strategies.tables(1, max_n)]


class _Trial:
    def __init__(self, question: Question, seed: int, deadline: Deadline) -> None:
        self.question, self.seed, self.deadline = question, seed, deadline
        self.samples = self.largest = self.instances = 0
        self.found: Counterexample | None = None
        self._is_small: dict[int, bool] = {}

    def refutes(self, sample: Model | ChoiceTable) -> bool:
        if self.deadline.expired:
            raise _Stop
        size = len(sample.products)
        if isinstance(sample, Model):
            evaluator = Evaluator(ModelCells(sample))
        else:
            evaluator = Evaluator(TableCells.of(sample))
            if any(first_violation(given, evaluator) for given in self.question.assumptions):
                return False
        self.samples, self.largest = self.samples + 1, max(self.largest, size)
        if not (failure := self._failure(evaluator)):
            return False
        if isinstance(sample, Model):
            found = confirm_model(sample, *failure)
        else:
            found = confirm_table(self.question, size, TableCells.of(sample).rows)
        if found and (self.found is None or size <= self.found.n):
            self.found = found
        return found is not None

    def _failure(self, evaluator: Evaluator) -> tuple[Clause, Env] | None:
        claim, size = self.question.claim, evaluator.cells.size
        if size not in self._is_small:
            self._is_small[size] = fits(claim, size, _EXHAUSTIVE_TERMS)
        for clause in claim.clauses:
            fails, env = failure_test(evaluator, clause), [0] * claim.slots
            if self._is_small[size]:
                instances: Iterable[Env] = evaluator.assignments(clause.loops)(env)
            else:
                instances = _sampled(evaluator, clause, env, random.Random(self.seed))
            for _ in instances:
                if self.deadline.expired:
                    raise _Stop
                self.instances += 1
                if fails(env):
                    return clause, env
        return None


def _sampled(
    evaluator: Evaluator, clause: Clause, env: Env, source: random.Random
) -> Iterable[Env]:
    domains = [evaluator.compile(loop.domain) for loop in clause.loops]
    filters = [[evaluator.compile(test) for test in loop.filters] for loop in clause.loops]
    for _ in range(_SAMPLED_INSTANCES if clause.loops else 1):
        for loop, domain, tests in zip(clause.loops, domains, filters):
            members = list(bits(domain(env)))
            count = 1 if loop.kind is Kind.PRODUCT else source.randint(0, len(members))
            if count > len(members):
                break
            env[loop.slot] = sum(source.sample(members, count))
            if not all(test(env) for test in tests):
                break
        else:
            yield env


def _has_inner_subsets(claim: Claim) -> bool:
    tests = [test for clause in claim.clauses for loop in clause.loops for test in loop.filters]
    roots = [*tests, *(clause.condition for clause in claim.clauses)]
    loops = [loop for root in roots for node in root.walk() for loop in node.loops]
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
    of up to 12, and those that miss an assumption are discarded. Where a sample has too many
    instances of the claim, 200 of each clause are drawn at random.

    >>> fuzz("iia", assume="csm", max_n=4).status
    'refuted'
    """
    import hypothesis
    from hypothesis.errors import NoSuchExample, Unsatisfiable

    from theory import strategies

    question = Question.parse(claim, assume, axioms)
    on_models = question.assumes("csm") and not question.beyond("csm")
    if not 1 <= max_n <= (limit := MAX_MODEL_SIZE if on_models else MAX_TABLE_SIZE):
        raise InputError(f"--max-n must lie between 1 and {limit} for these assumptions")
    if samples < 1:
        raise InputError(f"the number of samples must be positive, not {samples}")
    if not on_models or _has_inner_subsets(question.claim):
        require_fit([question.claim, *([] if on_models else question.assumptions)], max_n)
    families = [strategies.models(1, max_n)] if on_models else table_families(question, max_n)
    trial = _Trial(question, seed, Deadline(time_limit))
    settings = hypothesis.settings(max_examples=samples, database=None, deadline=None)
    with contextlib.suppress(NoSuchExample, Unsatisfiable, _Stop):
        strategy = hypothesis.strategies.one_of(families)
        hypothesis.find(strategy, trial.refutes, settings=settings, random=random.Random(seed))
    status, n, notes = Status.TESTED, trial.largest, []
    if trial.found:
        status, n, notes = (
            Status.REFUTED,
            trial.found.n,
            ["It was shrunk, and may not be smallest."],
        )
    elif trial.deadline.expired:
        status, n, notes = (
            Status.UNKNOWN,
            0,
            [f"The time limit came after {trial.samples} samples."],
        )
    elif not trial.samples:
        status, n, notes = Status.UNKNOWN, 0, ["No sample met the assumptions."]
    elif not trial.instances:
        status, n, notes = Status.UNKNOWN, 0, ["No sample had an instance of the claim."]
    evidence = {"cases": trial.samples, "counterexample": trial.found, "notes": tuple(notes)}
    return verdict_on(question, status, n, f"Hypothesis, seed {seed}", **evidence)
