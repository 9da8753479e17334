"""Proving a claim for every consideration set model of every size, or finding where it fails."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import z3

from theory.claims.syntax import Claim, Clause, Kind
from theory.explore.counterexample import Counterexample, confirm_model
from theory.explore.every_size.fragment import in_fragment
from theory.explore.every_size.venn import Diagram, namings
from theory.masks import model_from_masks
from theory.support.deadline import Deadline
from theory.support.z3_queries import decide
from theory.universe import default_names

MAX_COUNTEREXAMPLE = 100_000

_REAL_ENGINES, _INTEGER_ENGINES = ("", "QF_NRA"), ("", "QF_NIA")

RESTS_ON = (
    "A convex condition holds for every model if it holds for every single type.",
    "For one type, each probability depends only on the sizes of the Venn regions.",
)


@dataclass(frozen=True)
class Outcome:
    """`is_settled`: every query was answered, so there is no counterexample, or no smaller one."""

    is_settled: bool
    queries: int
    counterexample: Counterexample | None = None

    @property
    def is_proof(self) -> bool:
        return self.is_settled and self.counterexample is None


def _parts(claim: Claim) -> Iterator[tuple[Clause, tuple[int, ...]]]:
    for clause in filter(in_fragment, claim.clauses):
        for naming in namings(sum(loop.kind is Kind.PRODUCT for loop in clause.loops)):
            yield clause, naming


def prove(claim: Claim, deadline: Deadline) -> Outcome:
    """Settle the clauses that lie in the fragment. Any other clause leaves the claim unsettled."""
    is_settled, queries = all(map(in_fragment, claim.clauses)), 0
    best: Counterexample | None = None
    for clause, naming in _parts(claim):
        queries += 1
        relaxed = Diagram(clause, naming, whole=False).constraints
        if decide(relaxed, deadline.within(deadline.remaining / 2), _REAL_ENGINES)[0] is False:
            continue
        diagram = Diagram(clause, naming, whole=True)
        model, is_least = _least_model(
            diagram, best.n - 1 if best else MAX_COUNTEREXAMPLE, deadline
        )
        is_settled &= is_least
        if model is None and best is None:
            is_settled &= decide(diagram.constraints, deadline, _INTEGER_ENGINES)[0] is False
        if model is not None:
            found = _counterexample(diagram, model, clause, claim.slots)
            is_settled &= found is not None
            best = found or best
    return Outcome(is_settled, queries, best)


def _least_model(diagram: Diagram, most: int, deadline: Deadline) -> tuple[Any, bool]:
    """The model with the fewest products, by bisection, and whether Z3 answered each step."""
    least, model = 1, None
    while least <= most:
        middle = most if model is None else (least + most) // 2
        limited = [*diagram.constraints, diagram.size <= middle]
        answer, found = decide(limited, deadline, _INTEGER_ENGINES)
        if answer is None:
            return model, False
        if answer:
            model, most = found, found.eval(diagram.size, model_completion=True).as_long() - 1
        else:
            least = middle + 1
    return model, True


def _counterexample(
    diagram: Diagram, model: Any, clause: Clause, slots: int
) -> Counterexample | None:
    size = model.eval(diagram.size, model_completion=True).as_long()
    considered, env = diagram.instance(model, slots)
    return confirm_model(model_from_masks(default_names(size), {considered: 1}), clause, env)


def query(claim: Claim) -> str:
    """An SMT-LIB script that, if `unsat`, proves a claim of the fragment for every model."""

    def failure(whole: bool) -> Any:
        ways = (z3.And(Diagram(*part, whole=whole).constraints) for part in _parts(claim))
        return z3.Or(z3.BoolVal(False), *ways)

    needs_whole = decide([failure(False)], Deadline(10), _REAL_ENGINES)[0] is not False
    solver = z3.Solver()
    solver.add(failure(needs_whole))
    return f"(set-logic ALL)\n{solver.sexpr()}(check-sat)\n"
