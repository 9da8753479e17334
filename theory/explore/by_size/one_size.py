"""Settling a question for all tables of one size."""

import contextlib
import itertools
from dataclasses import dataclass

from theory import formulas
from theory.claims.cells import NoCells
from theory.claims.evaluator import Evaluator
from theory.claims.syntax import Claim
from theory.classic import logit_row
from theory.explore.by_size import terms
from theory.explore.by_size.certificate import Contradiction
from theory.explore.by_size.grounding import Grounder
from theory.explore.by_size.linear_cases import NotLinear, cases, failures
from theory.explore.by_size.linear_search import LinearSearch, LinearSolution
from theory.explore.by_size.smt_search import SmtSearch
from theory.explore.by_size.symmetry import one_group, orbits
from theory.explore.by_size.terms import Formula
from theory.explore.counterexample import (
    Counterexample,
    Point,
    confirm_table,
    first_violation,
    table_evaluator,
)
from theory.explore.question import Question
from theory.subsets import bits
from theory.support.deadline import Deadline, OutOfTime
from theory.support.errors import Uncertified
from theory.support.exact import to_fast

_TIDIED_SIZE = 4
_SHORT_TURN_SECONDS = 2


@dataclass(frozen=True)
class SizeOutcome:
    """With no counterexample the claim holds; `proofs` has the multipliers, if every case has some."""

    cases: int
    counterexample: Counterexample | None = None
    proofs: tuple[Contradiction, ...] | None = None


class SizeSearch:
    """Linear programs where they apply, and Z3 for the rest. Raises `OutOfTime` if undecided."""

    def __init__(
        self, question: Question, size: int, deadline: Deadline, tidy: bool = True
    ) -> None:
        self._question, self._size, self._deadline = question, size, deadline
        self._tidy = tidy and size <= _TIDIED_SIZE
        self._grounder = Grounder(size, deadline)
        self._linear = LinearSearch(question, self._grounder)
        self._z3 = SmtSearch(question, self._grounder)

    def run(self) -> SizeOutcome:
        ways = _sorted_failures if self._question.uses_revenues else failures
        goals = ways(self._grounder, self._question.claim)
        proofs: list[Contradiction] = []
        remaining = []
        for goal in goals:
            answer = self._by_linear_programs(goal)
            if isinstance(answer, LinearSolution):
                return SizeOutcome(
                    len(goals), self._confirmed(self._tidied(goal) or Point(answer.rows))
                )
            if answer is None:
                remaining.append(goal)
            else:
                proofs += answer
        if not remaining:
            return SizeOutcome(len(goals), proofs=tuple(proofs))
        point = self._by_z3(remaining)
        return SizeOutcome(len(goals), self._confirmed(point) if point else None)

    def assumptions_can_be_met(self) -> bool | None:
        """Whether some table of this size meets the assumptions; `None` if that is not known."""
        with contextlib.suppress(OutOfTime):
            if (answer := self._by_linear_programs(True)) is not None:
                return isinstance(answer, LinearSolution)
            if any(map(self._meets_assumptions, plain_tables(self._size))):
                return True
            return self._z3.find(True, self._deadline.within(5)) is not None
        return None

    def _meets_assumptions(self, point: Point) -> bool:
        evaluator = table_evaluator(self._size, point)
        given = self._question.assumptions
        return evaluator is not None and not any(first_violation(a, evaluator) for a in given)

    def _by_linear_programs(self, goal: Formula) -> list[Contradiction] | LinearSolution | None:
        proofs = []
        with contextlib.suppress(NotLinear, Uncertified):
            for case in cases(goal):
                answer = self._linear.decide(case)
                if isinstance(answer, LinearSolution):
                    return answer if answer.meets_assumptions else None
                proofs.append(answer)
            return proofs
        return None

    def _by_z3(self, goals: list[Formula]) -> Point | None:
        """Give each goal a short turn first, so that a hard one cannot hide an easy counterexample."""
        search, hard = self._z3, []
        for goal in goals:
            try:
                if point := search.find(goal, self._deadline.within(_SHORT_TURN_SECONDS)):
                    return self._tidied(goal) or point
            except OutOfTime:
                self._deadline.check()
                hard.append(goal)
        for goal in hard if self._size <= _TIDIED_SIZE else ():
            if point := search.find_on_grid(goal, self._deadline):
                return point
        return next(filter(None, (search.find(goal, self._deadline) for goal in hard)), None)

    def _tidied(self, goal: Formula) -> Point | None:
        return self._z3.find_on_grid(goal, self._deadline) if self._tidy else None

    def _confirmed(self, point: Point) -> Counterexample:
        if counterexample := confirm_table(self._question, self._size, point):
            return counterexample
        raise RuntimeError("a solver's counterexample failed its exact recheck; please report this")


def _sorted_failures(grounder: Grounder, claim: Claim) -> list[Formula]:
    """The ways to fail, with the products that an instance treats alike in order of revenue."""
    goals, structure = [], Evaluator(NoCells(grounder.size))
    for clause in claim.clauses:
        env = [0] * claim.slots
        for groups, _ in orbits(structure, clause.loops)(env, one_group(grounder.size)):
            goal = [terms.negation(grounder.compiled(clause)(env))]
            for group in groups:
                revenues = (terms.symbol(terms.revenue_name(product)) for product in bits(group))
                for dearer, cheaper in itertools.pairwise(revenues):
                    goal.append(terms.atom(terms.add([dearer, terms.negative(cheaper)]), ">="))
            goals.append(terms.all_of(goal))
    return [goal for goal in dict.fromkeys(goals) if goal is not False]


def plain_tables(size: int) -> list[Point]:
    """Tables that meet most assumptions: an even logit model, and two single types."""
    sets, one = range(1 << size), to_fast(1)
    even = dict.fromkeys(bits(sets[-1]), one)
    tables = [{mask: logit_row(even, mask) for mask in sets[1:]}]
    tables += [{mask: formulas.choice_row({c: one}, mask) for mask in sets} for c in (0, sets[-1])]
    return [Point({**rows, 0: {0: one}}) for rows in tables]
