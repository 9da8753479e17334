"""Expressions in Z3's terms. It does far better on cross-multiplied polynomials than on division."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import z3

from theory.explore.every_size.algebra.expressions import (
    SIGNS,
    ZERO,
    Domain,
    Expression,
    Formula,
    Unknown,
    negation,
)
from theory.explore.every_size.algebra.proof import Obligation
from theory.support import z3_terms
from theory.support.deadline import Deadline
from theory.support.exact import Scalar
from theory.support.z3_queries import ask

_OPERATORS = {"==": "=", "!=": "distinct", "if": "ite"}


def _numeral(value: Scalar, sort: Domain) -> str:
    point = ".0" if sort is Domain.REAL else ""
    text = f"{abs(value.p)}{point}" if value.q == 1 else f"(/ {abs(value.p)}.0 {value.q}.0)"
    return f"(- {text})" if value < 0 else text


class Translation:
    """Unless `is_whole`, a count is a real that is 0, 1, or at least 2. Z3 decides that more easily,
    and `unsat` is still a proof."""

    def __init__(self, is_whole: bool) -> None:
        self.is_whole = is_whole

    def domain(self, unknown: Unknown) -> Domain:
        is_relaxed = unknown.domain is Domain.WHOLE and not self.is_whole
        return Domain.REAL if is_relaxed else unknown.domain

    def name(self, unknown: Unknown) -> str:
        return f"{self.domain(unknown).name.lower()}_{unknown.name}"

    def failure(self, obligation: Obligation) -> list[Any]:
        """The constraints under which the goal fails."""
        return self.constraints([*(f.formula for f in obligation.facts), negation(obligation.goal)])

    def constraints(self, formulas: Iterable[Formula]) -> list[Any]:
        """One for the ranges of the unknowns, then one for each formula."""
        script = _Script(self)
        stated = [f"(assert {script.written(formula, Domain.TRUTH)})" for formula in formulas]
        ranges = f"(assert (and {' '.join(script.bounds)}))"
        return list(z3_terms.parsed("\n".join([*script.lines, ranges, *stated])))

    def value(self, model: Any, part: Expression) -> bool | Fraction:
        """Of an unknown, in a solution. An irrational one is rounded."""
        make = {Domain.TRUTH: z3_terms.flag, Domain.WHOLE: z3_terms.integer}
        term = make.get(self.domain(part.value), z3_terms.real)(self.name(part.value))
        found = model.eval(term, model_completion=True)
        if z3.is_bool(found):
            return bool(z3.is_true(found))
        return z3_terms.fraction(found.approx(20) if z3.is_algebraic_value(found) else found)


def trimmed(obligation: Obligation, deadline: Deadline) -> Obligation:
    """With only the facts that Z3 needs, if it can tell."""
    ranges, *facts, failure = Translation(is_whole=False).failure(obligation)
    solver, marks = z3_terms.solver(""), [z3_terms.flag(f"fact_{i}") for i in range(len(facts))]
    solver.set("core.minimize", True)
    solver.add(ranges, failure)
    for fact, mark in zip(facts, marks):
        solver.assert_and_track(fact, mark)
    if ask(solver, deadline) is not False:
        return obligation
    core = set(map(str, solver.unsat_core()))
    kept = (fact for fact, mark in zip(obligation.facts, marks) if str(mark) in core)
    return replace(obligation, facts=tuple(kept))


class _Script:
    """SMT-LIB text, with a name for each part."""

    def __init__(self, translation: Translation) -> None:
        self._translation, self._names = translation, dict[Expression, str]()
        self.lines, self.bounds = list[str](), ["true"]

    def _sort(self, term: Expression) -> Domain:
        return Domain.WHOLE if self._translation.is_whole and term.is_whole else Domain.REAL

    def written(self, part: Formula, wanted: Domain) -> str:
        if isinstance(part, bool):
            return str(part).lower()
        if part.constant is not None:
            return _numeral(part.constant, wanted)
        sort = wanted if wanted is Domain.TRUTH else self._sort(part)
        if part not in self._names:
            self._names[part] = (
                self._declared(part.value) if part.op == "unknown" else self._defined(part, sort)
            )
        return self._names[part] if sort is wanted else f"(to_real {self._names[part]})"

    def _declared(self, unknown: Unknown) -> str:
        name, sort = self._translation.name(unknown), self._translation.domain(unknown)
        self.lines.append(f"(declare-const {name} {sort.value})")
        low, high, excludes_low, excludes_high = unknown.range
        for end, relation, is_open in ((low, ">", excludes_low), (high, "<", excludes_high)):
            if end is not None:
                self.bounds.append(
                    f"({relation}{'' if is_open else '='} {name} {_numeral(end, sort)})"
                )
        if sort is not unknown.domain:
            self.bounds.append(f"(or (<= {name} 0.0) (= {name} 1.0) (>= {name} 2.0))")
        return name

    def _defined(self, part: Expression, sort: Domain) -> str:
        if part.op in SIGNS:
            gap = (part.args[0] - part.args[1]).cleared[0]
            arguments = [self.written(side, self._sort(gap)) for side in (gap, ZERO)]
        elif part.op == "if":
            arguments = list(map(self.written, part.args, (Domain.TRUTH, sort, sort)))
        else:
            arguments = [self.written(argument, sort) for argument in part.args]
        if part.op == "+":
            constant, *factors = (_numeral(each, sort) for each in part.value)
            arguments = [constant, *(f"(* {by} {term})" for by, term in zip(factors, arguments))]
        name, text = (
            f"t{len(self.lines)}",
            f"({_OPERATORS.get(part.op, part.op)} {' '.join(arguments)})",
        )
        self.lines.append(f"(define-fun {name} () {sort.value} {text})")
        return name
