"""Asking Z3 for a table that meets the assumptions and a ground formula."""

import contextlib
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

import z3

from theory.explore.by_size.grounding import Grounder
from theory.explore.by_size.smtlib import Encoding, assumed
from theory.explore.by_size.terms import Formula
from theory.explore.counterexample import Point
from theory.explore.question import Question
from theory.subsets import NO_PURCHASE, bits
from theory.support import z3_terms
from theory.support.deadline import Deadline, OutOfTime
from theory.support.exact import Scalar, to_fast
from theory.support.z3_queries import decide

_DENOMINATORS = (1, 2, 3, 4, 6, 8, 10, 12, 20, 24)
_TIDY_SECONDS = 0.5


class SmtSearch:
    """Z3 on one question at one size."""

    def __init__(self, question: Question, grounder: Grounder) -> None:
        self._question, self._grounder = question, grounder
        self._parts: dict[int, _Part] = {}

    def _relevant(self, goal: Formula, deadline: Deadline) -> Iterator[tuple["_Part", list[Any]]]:
        question, size = self._question, self._grounder.size
        pieces = question.searched.parameters(size) if question.searched else [None]
        for number, parameters in enumerate(pieces):
            deadline.check()
            if number not in self._parts:
                encoding = Encoding.of(question, size, parameters)
                self._parts[number] = _Part(question, self._grounder, encoding)
            if constraints := self._parts[number].constraints(goal):
                yield self._parts[number], constraints

    def find(self, goal: Formula, deadline: Deadline) -> Point | None:
        """A table, or `None` if there is none. Raises `OutOfTime` if Z3 cannot tell."""
        found = (part.find(query, deadline) for part, query in self._relevant(goal, deadline))
        return next(filter(None, found), None)

    def find_on_grid(self, goal: Formula, deadline: Deadline) -> Point | None:
        """A table with small denominators, if one turns up quickly."""
        budget = deadline.within(4 * _TIDY_SECONDS)
        with contextlib.suppress(OutOfTime):
            for denominator in _DENOMINATORS:
                for part, query in self._relevant(goal, budget):
                    if point := part.find_on_grid(query, denominator, budget.within(_TIDY_SECONDS)):
                        return point
        return None


class _Part:
    """A space of tables that one set of variables covers."""

    def __init__(self, question: Question, grounder: Grounder, encoding: Encoding) -> None:
        self._question, self._grounder, self._encoding = question, grounder, encoding

    @cached_property
    def _variables(self) -> list[Any]:
        return [z3_terms.real(name) for name in self._encoding.unknowns]

    @cached_property
    def _given(self) -> Any:
        given = assumed(self._question, self._grounder, self._encoding, self._question.searched)
        return self._parsed(f"(and true {' '.join(given)})")

    def _parsed(self, text: str) -> Any:
        return z3_terms.all_of(*z3_terms.parsed(self._encoding.script([text])))

    def constraints(self, goal: Formula) -> list[Any]:
        """Nothing if the goal is evidently impossible here."""
        if (goal := self._encoding.simplified(goal)) is False:
            return []
        return [self._given, self._parsed(self._encoding.formula(goal))]

    def find(self, constraints: list[Any], deadline: Deadline) -> Point | None:
        answer, model = decide(constraints, deadline, self._encoding.logics)
        if answer is None:
            raise OutOfTime
        return self._table(self._made_rational(constraints, model, deadline)) if answer else None

    def find_on_grid(
        self, constraints: list[Any], denominator: int, deadline: Deadline
    ) -> Point | None:
        grid = [z3_terms.rational(Fraction(step, denominator)) for step in range(denominator + 1)]
        if self._encoding.parameters.are_odds or self._question.uses_revenues:
            grid += [z3_terms.rational(step) for step in range(2, denominator + 1)]
        on_grid = [z3.Or([variable == value for value in grid]) for variable in self._variables]
        answer, model = decide([*constraints, *on_grid], deadline, ("",))
        return self._table(model) if answer else None

    def _made_rational(self, constraints: list[Any], model: Any, deadline: Deadline) -> Any:
        """Move irrational values to nearby rationals, where the constraints leave room."""
        for variable in self._variables:
            if z3.is_algebraic_value(value := model.eval(variable, model_completion=True)):
                for most in (10, 1000, 10**9):
                    near = z3_terms.fraction(value.approx(20)).limit_denominator(most)
                    pinned = [*constraints, variable == z3_terms.rational(near)]
                    answer, moved = decide(pinned, deadline.within(_TIDY_SECONDS), self._encoding.logics)
                    if answer:
                        constraints, model = pinned, moved
                        break
        return model

    def _table(self, model: Any) -> Point:
        values = [model.eval(variable, model_completion=True) for variable in self._variables]
        if any(map(z3.is_algebraic_value, values)):
            from theory.explore.by_size.algebraic import Algebraic

            numbers: list[Scalar] = [
                Algebraic.root(
                    [*map(z3_terms.fraction, value.poly())], z3_terms.fraction(value.approx(50))
                )
                if z3.is_algebraic_value(value)
                else Algebraic.rational(z3_terms.fraction(value))
                for value in values
            ]
        else:
            numbers = [to_fast(z3_terms.fraction(value)) for value in values]
        parameters = self._encoding.parameters
        values, prices = numbers[: len(parameters.names)], numbers[len(parameters.names) :]
        rows = {0: {NO_PURCHASE: 0 * values[0] + 1}, **parameters.rows(values)}
        return Point(rows, dict(zip(bits((1 << len(prices)) - 1), prices)) or None)
