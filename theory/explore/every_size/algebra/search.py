"""Finding a tree of cases for an obligation. The checker confirms whatever is found here."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace

from theory.explore.every_size.algebra.asking import trimmed
from theory.explore.every_size.algebra.cases import Case, TooLarge, places_in
from theory.explore.every_size.algebra.certificates import certificate_for, hypotheses
from theory.explore.every_size.algebra.checker import DERIVED, End, ends, opposite
from theory.explore.every_size.algebra.expressions import SIGNS, Expression, Formula
from theory.explore.every_size.algebra.proof import (
    Condition,
    Derived,
    Each,
    Inequality,
    Leaf,
    Obligation,
    Split,
    Tree,
)
from theory.support.deadline import Deadline, OutOfTime

MAX_STEPS = 3_000
MAX_GUESSES = 10  # along one path: splits that the goal does not call for
_SMALL_COUNT = 3
_FEW_FACTS = 12


class _Stuck(Exception):
    pass


def _first_question(formula: Expression, case: Case) -> Condition:
    """A truth or a sign that an open condition turns on."""
    if formula.op in ("and", "or", "not"):
        return _first_question(formula.args[0], case)
    if formula.open_test:
        return _first_question(formula.open_test, case)
    if formula.op == "unknown":
        return formula
    gap = case.gap(formula)
    if formula.op in ("<", ">=") or (formula.op in ("==", "!=") and 1 not in case.signs(gap)):
        gap = -gap
    return Inequality(gap, True)


def _sufficient(goal: Formula, case: Case) -> Iterator[Inequality]:
    """Inequalities that would settle part of a goal, or the sign of one of its factors."""
    for part in [] if isinstance(goal, bool) else goal.args if goal.op == "or" else [goal]:
        if part.op not in SIGNS or part.open_test:
            continue
        gap, signs = case.gap(part), SIGNS[part.op]
        direction, factors = case.open_factors(gap)
        wanted = [side for side in (1, -1) if -side not in signs or part.op == "!="]
        for factor, _ in factors if factors[1:] else []:
            yield from (Inequality(factor * side, 0 not in signs) for side in (1, -1))
        for factor, power in factors:
            gap = direction * factor**power if factor is factors[0][0] else gap * factor**power
        yield from (Inequality(gap * side, 0 not in signs) for side in wanted)


def _guesses(goal: Formula, case: Case) -> Iterator[Condition]:
    """Splits that may help: on a choice in the goal or in a fact, and on a small count."""
    places: set[int] = set()
    if isinstance(goal, Expression):
        if goal.op not in SIGNS:
            yield _first_question(goal, case)
        places = set(places_in(case.gap(goal)))
    else:
        places = set(range(len(case.unknowns)))
    tied = [
        places_in(each.polynomial) for i in places for each in hypotheses(case, case.ring.gen(i))
    ]
    facts = [fact for fact, _ in case.pending if isinstance(fact, Expression)]
    for near in (places, places.union(*tied)):
        unknowns = {case.unknowns[place] for place in near}
        yield from (_first_question(fact, case) for fact in facts if fact.unknowns & unknowns)
    for least, place in itertools.product(range(1, _SMALL_COUNT + 1), sorted(places)):
        if case.unknowns[place].is_whole and place not in case.solved:
            yield Inequality(case.ring.gen(place) - least, False)
    yield from (_first_question(fact, case) for fact in facts)


def _is_open(condition: Condition, case: Case) -> bool:
    return not (
        isinstance(condition, Inequality) and any(map(case.knows, (condition, condition.opposite)))
    )


class _Search:
    def __init__(self, deadline: Deadline) -> None:
        self._deadline, self._steps = deadline, itertools.count()

    def tree(self, goal: Formula, case: Case, guesses: int = 0) -> Tree:
        self._deadline.check()
        if next(self._steps) > MAX_STEPS:
            raise _Stuck
        if case.is_impossible or (rest := case.simplified(goal)) is True:
            return Leaf.EVIDENT
        if rest is not False and rest.op == "and":
            return Each(tuple(self.tree(part, case, guesses) for part in rest.args))
        if rest is not False and (rest.open_test or rest.op in ("unknown", "not")):
            question = _first_question(rest if rest.op != "or" else rest.args[0], case)
            return self._split(question, goal, case, guesses)
        impossible = Inequality(case.ring.constant(0), True)
        for wanted in [*(w for w in _sufficient(rest, case) if _is_open(w, case)), impossible]:
            if found := self._derived(wanted, goal, case, guesses, is_thorough=True):
                return found
        guess = next((each for each in _guesses(rest, case) if _is_open(each, case)), None)
        if guess is None or guesses >= MAX_GUESSES:
            raise _Stuck
        return self._split(guess, goal, case, guesses + (rest is False or rest.op in SIGNS))

    def _derived(
        self, wanted: Inequality, goal: Formula, case: Case, guesses: int, *, is_thorough: bool
    ) -> Tree | None:
        found = certificate_for(wanted, case, self._deadline, is_thorough=is_thorough)
        if found is None:
            return None
        return Derived(wanted, found, self.tree(goal, case.assuming(wanted, DERIVED), guesses))

    def _split(self, condition: Condition, goal: Formula, case: Case, guesses: int) -> Tree:
        if isinstance(condition, Inequality):
            for wanted in (condition, condition.opposite):
                if found := self._derived(wanted, goal, case, guesses, is_thorough=False):
                    return found
        branches = []
        for given in (condition, opposite(condition)):
            branches.append(self.tree(goal, case.assuming(given), guesses))
            start = End(case, goal, (), (), True)
            if guesses and all(end.is_confirmed for end in ends(branches[-1], start)):
                return branches[-1]  # it did not need the split
        return Split(condition, *branches)


def with_tree(obligation: Obligation, deadline: Deadline) -> Obligation:
    """With a proof, if it has none and one is found. Of many facts, it first keeps those needed."""
    if obligation.tree is not Leaf.OPEN or deadline.expired:
        return obligation
    attempts = [obligation]
    if len(obligation.facts) > _FEW_FACTS:
        attempts.insert(0, trimmed(obligation, deadline.within(min(1, deadline.remaining / 4))))
    for attempt in dict.fromkeys(attempts):
        with contextlib.suppress(_Stuck, OutOfTime, TooLarge, RecursionError):
            return replace(attempt, tree=_Search(deadline).tree(attempt.goal, Case(attempt)))
    return obligation
