"""Settling a question for all tables of one size."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from theory import formulas
from theory.axioms import parse_claim
from theory.claims.cells import NoCells
from theory.claims.evaluator import Evaluator
from theory.claims.names import DefinedClass
from theory.claims.syntax import Clause
from theory.claims.words import Reads
from theory.classes.members import Member
from theory.classic import logit_row
from theory.explore.by_size.flaws import is_inhabited
from theory.explore.by_size.ground import terms
from theory.explore.by_size.ground.symmetry import orbits
from theory.explore.by_size.ground.terms import Formula
from theory.explore.by_size.linear.cases import NotLinear, cases, failures, weakened
from theory.explore.by_size.linear.certificate import Contradiction
from theory.explore.by_size.linear.search import LinearSearch, LinearSolution
from theory.explore.by_size.membership.deciding import placed
from theory.explore.by_size.membership.description import Description, description
from theory.explore.by_size.membership.facets import rules_out
from theory.explore.by_size.slicing.setting import Setting, settings
from theory.explore.by_size.slicing.slices import CUSTOMERS_TRIED
from theory.explore.by_size.smt.search import SmtSearch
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
from theory.support.remembering import remembered

_TIDIED_SIZE = 4
_SHORT_TURN_SECONDS = 2
_FACET_SECONDS = 5
_EASIER_SECONDS = 0.5
# Where a class has no exact description, a table that breaks one of these may well lie outside it.
_PROBES = (
    "all(P0(S) > 0 and all(P(j, S) > 0 for j in S) for S in subsets(N))",
    "regularity",
    "block_marschak",
    "symmetric_cannibalization",
)


@dataclass(frozen=True)
class SizeOutcome:
    """With no counterexample the claim holds, unless `gap` says what the search left out.

    `proofs` has the multipliers, if every case has some. `point` has the numbers of the
    counterexample.
    """

    cases: int
    counterexample: Counterexample | None = None
    proofs: tuple[Contradiction, ...] | None = None
    gap: str | None = None
    point: Point | None = None


class SizeSearch:
    """Searches each setting of the user's classes. Raises `OutOfTime` if undecided."""

    def __init__(
        self, question: Question, size: int, deadline: Deadline, tidy: bool = True
    ) -> None:
        self._question, self._size, self._deadline, self._tidy = question, size, deadline, tidy

    def _searches(self) -> Iterator["_SettingSearch"]:
        for defined in (*self._question.defined, *self._question.claimed):
            is_inhabited(defined, self._size, self._deadline)
        for setting in settings(self._question, self._size):
            self._deadline.check()
            if False not in setting.constraints:
                yield _SettingSearch(self._question, setting, self._deadline, self._tidy)

    def run(self) -> SizeOutcome:
        outcomes = []
        for search in self._searches():
            outcomes.append(search.run())
            if outcomes[-1].counterexample:
                break
        count = sum(outcome.cases for outcome in outcomes)
        if outcomes and outcomes[-1].counterexample:
            return replace(outcomes[-1], cases=count)
        gap = next((outcome.gap for outcome in outcomes if outcome.gap), None)
        if gap and not self._needs_no_class():
            return SizeOutcome(count, gap=gap)
        if gap or any(outcome.proofs is None for outcome in outcomes):
            return SizeOutcome(count)
        return SizeOutcome(count, proofs=tuple(p for each in outcomes for p in each.proofs or ()))

    def _needs_no_class(self) -> bool:
        """Whether the claim follows from the other assumptions."""
        question = self._question
        if question.claimed or question.claim.root.reads & Reads.PARAMETERS:
            return False
        turn = self._deadline.within(_SHORT_TURN_SECONDS)
        with contextlib.suppress(OutOfTime):
            bare = SizeSearch(question.without_classes, self._size, turn, tidy=False)
            return bare.run().counterexample is None
        return False

    def assumptions_can_be_met(self) -> bool | None:
        """Whether some table of this size meets the assumptions; `None` if that is not known."""
        answer: bool | None = False
        try:
            defined, given = self._question.defined, self._question.given
            if len(defined) == len(given) == 1 and defined[0].sales:
                return is_inhabited(defined[0], self._size, self._deadline)
            if any(map(self._meets_assumptions, range(len(plain_tables(self._size))))):
                return True
            for search in self._searches():
                if (found := search.can_be_met()) is True:
                    return True
                answer = None if found is None else answer
        except OutOfTime:
            return None
        return answer

    def _meets_assumptions(self, plain: int) -> bool:
        turn, given = self._deadline.within(_SHORT_TURN_SECONDS), self._question.assumptions
        point = plain_tables(self._size)[plain]
        for defined in self._question.defined:
            if not (members := _plain_members(defined, self._size, plain, turn)):
                return False
            point = point._replace(members=point.members + members)
        evaluator = table_evaluator(self._size, point)
        return evaluator is not None and not any(first_violation(a, evaluator) for a in given)


@remembered
def _plain_members(
    defined: DefinedClass, size: int, plain: int, deadline: Deadline
) -> tuple[Member, ...]:
    return placed(plain_tables(size)[plain], [defined], deadline).members


class _SettingSearch:
    """Linear programs where they apply, and Z3 for the rest."""

    def __init__(
        self, question: Question, setting: Setting, deadline: Deadline, tidy: bool
    ) -> None:
        self._question, self._setting, self._deadline = question, setting, deadline
        self._size = setting.size
        self._tidy = tidy and self._size <= _TIDIED_SIZE
        self._grounder = setting.grounder(deadline, lambda each: self._described(each).formula)
        self._linear = LinearSearch(question, self._grounder, setting)
        self._gap: str | None = None
        if not setting.is_complete:
            self._gap = (
                f"With mixed numbers the search tries mixtures of {CUSTOMERS_TRIED} customers only, "
                "so it can refute a claim but not confirm one"
            )

    @cached_property
    def _z3(self) -> SmtSearch:
        """Z3 does better with a polytope's facets than with a weight for each of its corners. But
        a mean over the customers reads those weights."""
        setting = self._setting
        turn = self._deadline.within(min(self._deadline.remaining / 2, _FACET_SECONDS))
        for one in () if self._question.uses_mean else self._setting.slices:
            if one.weights and not (one.defined.shared or one.defined.has_numbers):
                with contextlib.suppress(OutOfTime):
                    laws = terms.conjuncts(description(one.defined, self._size, turn).formula)
                    others = tuple(each for each in setting.slices if each is not one)
                    setting = replace(setting, slices=others, laws=setting.laws + laws)
        return SmtSearch(self._question, self._grounder, setting)

    def _described(self, defined: DefinedClass) -> Description:
        return description(defined, self._size, self._deadline)

    def run(self) -> SizeOutcome:
        ways = (way for clause in self._question.claim.clauses for way in self._failures(clause))
        goals: list[Formula] = [goal for goal in dict.fromkeys(ways) if goal is not False]
        proofs: list[Contradiction] = []
        remaining = []
        for goal in goals:
            answer = self._by_linear_programs(goal)
            if isinstance(answer, Point):
                tidied = None if self._setting.slices else self._tidied(goal)
                return self._outcome(goals, goal, tidied or answer)
            if answer is None:
                remaining.append(goal)
            else:
                proofs += answer
        if not remaining:
            return SizeOutcome(len(goals), proofs=tuple(proofs), gap=self._gap)
        remaining = [goal for goal in remaining if not self._is_ruled_out(goal)]
        if found := self._by_z3(remaining):
            return self._outcome(goals, *found)
        return SizeOutcome(len(goals), gap=self._gap)

    def can_be_met(self) -> bool | None:
        if (answer := self._by_linear_programs(True)) is not None:
            is_met = isinstance(answer, Point)
        else:
            is_met = self._z3.find(True, self._deadline.within(5)) is not None
        return is_met or (False if self._setting.is_complete else None)

    def _failures(self, clause: Clause) -> Iterator[Formula]:
        """The ways to fail, up to renaming. Products that one treats alike are in order of revenue."""
        is_bare_class = clause.body.op == "member" and not clause.loops and not clause.premises
        if (
            is_bare_class
            and len(self._setting.groups) == 1
            and clause.body.value in self._question.claimed
        ):
            laws = self._described(clause.body.value).representatives
            if laws is not None:
                yield from map(terms.negation, laws)
                return
        env, structure = [0] * self._question.claim.slots, Evaluator(NoCells(self._size))
        for groups, _ in orbits(structure, clause.loops)(env, self._setting.groups):
            self._deadline.check()
            goal = [terms.negation(self._grounder.compiled(clause)(env))]
            for group in groups if self._question.uses_revenues else ():
                revenues = (terms.symbol(terms.revenue_name(product)) for product in bits(group))
                for dearer, cheaper in itertools.pairwise(revenues):
                    goal.append(terms.atom(terms.subtract(dearer, cheaper), ">="))
            yield terms.all_of(goal)

    def _by_linear_programs(self, goal: Formula) -> list[Contradiction] | Point | None:
        proofs = []
        with contextlib.suppress(NotLinear, Uncertified):
            for case in cases(self._setting.evident(goal)):
                answer = self._linear.decide(case)
                if isinstance(answer, LinearSolution):
                    return answer.point
                proofs.append(answer)
            return proofs
        return None

    def _is_ruled_out(self, goal: Formula) -> bool:
        """By an easier question: one with no revenues, or one about a few cells only."""
        weaker = weakened(goal) if self._question.uses_revenues else True
        if weaker is not True and isinstance(self._by_linear_programs(weaker), list):
            return True
        source, turn = self._setting.source, self._deadline.within(_EASIER_SECONDS)
        return bool(source and not source.defined.has_numbers and rules_out(source, goal, turn))

    def _by_z3(self, goals: list[Formula]) -> tuple[Formula, Point] | None:
        """Give each goal a short turn first, so that a hard one cannot hide an easy counterexample."""
        search, hard = self._z3, []
        for goal in goals:
            try:
                if point := search.find(goal, self._deadline.within(_SHORT_TURN_SECONDS)):
                    return goal, self._tidied(goal) or point
            except OutOfTime:
                self._deadline.check()
                hard.append(goal)
        for goal in hard if self._size <= _TIDIED_SIZE else ():
            if point := search.find_on_grid(goal, self._deadline):
                return goal, point
        found = ((goal, search.find(goal, self._deadline)) for goal in hard)
        return next(((goal, point) for goal, point in found if point), None)

    def _tidied(self, goal: Formula) -> Point | None:
        return self._z3.find_on_grid(goal, self._deadline) if self._tidy else None

    def _confirmed(self, point: Point) -> SizeOutcome | None:
        question = self._question
        point = placed(point, (*question.defined, *question.claimed), self._deadline)
        found = confirm_table(question, self._size, point)
        return SizeOutcome(0, found, point=point) if found else None

    def _outcome(self, goals: list[Formula], goal: Formula, point: Point) -> SizeOutcome:
        if point.is_irrational and not point.known.issuperset(self._question.defined):
            weights = SmtSearch(self._question, self._grounder, self._setting)
            point = weights.find(goal, self._deadline) or point
        if found := self._confirmed(point):
            return replace(found, cases=len(goals))
        self._deadline.check()
        loose = [each for each in self._question.claimed if not self._described(each).is_exact]
        if not loose and not (self._question.claimed and point.is_irrational):
            raise RuntimeError(
                "a solver's counterexample failed its exact recheck; please report this"
            )
        found = next(filter(None, map(self._confirmed, self._probes(goal))), None)
        return replace(found or SizeOutcome(0, gap=_why_open(loose)), cases=len(goals))

    def _probes(self, goal: Formula) -> Iterator[Point]:
        for text in _PROBES:
            for way in failures(self._grounder, parse_claim(text), self._setting.groups):
                turn = self._deadline.within(_SHORT_TURN_SECONDS)
                with contextlib.suppress(OutOfTime):
                    if point := self._z3.find(terms.all_of([goal, way]), turn):
                        yield point
                self._deadline.check()


def _why_open(loose: list[DefinedClass]) -> str:
    if not loose:
        return "A table that may lie outside the class is irrational, and could not be checked"
    name = loose[0].name
    if loose[0].has_mixed_numbers:
        return f"{name} has mixed numbers, so it is not known which tables lie in it"
    if loose[0].recoveries and not loose[0].mixed:
        return (
            f"The formulas that recover the parameters of {name} do not do so on all of its own "
            "tables. Their failure refutes nothing, and the tables that were tried lie in the class"
        )
    remedy = "" if loose[0].mixed else "; a def for each shared number may settle this"
    return f"{name} is not linear in its numbers, and the tables that were tried lie in it{remedy}"


def plain_tables(size: int) -> list[Point]:
    """Tables that meet most assumptions: an even logit model, and two single types."""
    sets, one = range(1 << size), to_fast(1)
    even = dict.fromkeys(bits(sets[-1]), one)
    tables = [{mask: logit_row(even, mask) for mask in sets[1:]}]
    tables += [{mask: formulas.choice_row({c: one}, mask) for mask in sets} for c in (0, sets[-1])]
    return [Point({**rows, 0: {0: one}}) for rows in tables]
