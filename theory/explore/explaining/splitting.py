"""Splitting a diagram into cases, in each of which a term is one rational function."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from operator import mul, sub
from typing import TypeVar

import sympy
import z3

from theory.explore.every_size.diagram import Diagram
from theory.support import z3_terms
from theory.support.deadline import Deadline, OutOfTime
from theory.support.exact import Scalar
from theory.support.z3_queries import decide
from theory.support.z3_terms import Term, negation

MAX_CASES = 40

Result = TypeVar("Result")

_OPPOSITES = {
    " ∈ ": " ∉ ",
    " = ": " ≠ ",
    " ⊆ ": " ⊈ ",
    " ≥ ": " < ",
    " > ": " ≤ ",
    " ≤ ": " > ",
    " < ": " ≥ ",
}
_RELATIONS = {"=": "=", ">=": "≥", "<=": "≤", ">": ">", "<": "<", "distinct": "≠"}


class Undetermined(Exception):
    """The case must be split on a condition, given with its words."""


class NoShortForm(Exception):
    """There are too many cases, or a term that has no words."""


def _opposite(words: str) -> str:
    if re.fullmatch(r"\|[^|]*\| > 0", words):
        return words.replace("| > 0", "| = 0")
    if " ranks first" in words:
        return words.replace(" ranks first", " does not rank first")
    for symbol, opposite in _OPPOSITES.items():
        if words.count(symbol) == 1:
            return words.replace(symbol, opposite)
    return f"not ({words})"


@dataclass(frozen=True)
class Case:
    """A diagram's instances that meet some further conditions."""

    diagram: Diagram
    deadline: Deadline
    conditions: tuple[Term, ...] = ()
    words: tuple[str, ...] = ()
    unknowns: dict[str, Term] = field(default_factory=dict)  # those met so far, by name

    def implies(self, test: Term) -> bool:
        self.deadline.check()
        given = [*self.diagram.setting, *self.conditions, negation(test)]
        return decide(given, self.deadline.within(2), ("", "QF_NRA"))[0] is False

    def meaning(self, symbol: Scalar) -> str:
        if (label := self.diagram.labels.get(self.unknowns[symbol.name].get_id())) is None:
            raise NoShortForm
        return label[1]

    @property
    def sizes(self) -> list[tuple[Term, str]]:
        """The sizes of sets that span several regions, with their words."""
        labels = self.diagram.labels.values()
        return [
            (term, words) for term, words in labels if z3.is_arith(term) and not z3.is_const(term)
        ]

    def holds(self, test: Term) -> bool:
        """The truth of a condition throughout the case. Raises `Undetermined` if it varies."""
        for truth in (True, False):
            if self.implies(test if truth else negation(test)):
                return truth
        if label := self.diagram.labels.get(test.get_id()):
            raise Undetermined(*label)
        if all(map(z3.is_bool, test.children())):
            for part in test.children():
                self.holds(part)
            raise OutOfTime  # all its parts are settled, so Z3 gave up on the whole
        sides = [self.formula(side) for side in test.children()]
        shown = [
            side.subs({s: sympy.Symbol(self.meaning(s)) for s in side.free_symbols})
            for side in sides
        ]
        raise Undetermined(test, f"{shown[0]} {_RELATIONS[test.decl().name()]} {shown[1]}")

    def formula(self, term: Term) -> Scalar:
        """The term in SymPy, with each choice in it made."""
        if z3.is_rational_value(term) or z3.is_int_value(term):
            return sympy.Rational(z3_terms.fraction(term))
        if z3.is_const(term):
            return self._unknown(term)
        kind, parts = term.decl().kind(), term.children()
        if kind == z3.Z3_OP_ITE:
            return self.formula(parts[1] if self.holds(parts[0]) else parts[2])
        first = self.formula(parts[0])
        if first == 0 and kind in (z3.Z3_OP_MUL, z3.Z3_OP_DIV):
            return first
        values = [first, *map(self.formula, parts[1:])]
        operations: dict[int, Callable[[], Scalar]] = {
            z3.Z3_OP_ADD: lambda: sum(values),
            z3.Z3_OP_SUB: lambda: reduce(sub, values),
            z3.Z3_OP_MUL: lambda: reduce(mul, values),
            z3.Z3_OP_DIV: lambda: values[0] / values[1],
            z3.Z3_OP_UMINUS: lambda: -first,
            z3.Z3_OP_TO_REAL: lambda: first,
        }
        if kind not in operations or (kind == z3.Z3_OP_DIV and values[1] == 0):
            raise NoShortForm
        return operations[kind]()

    def _unknown(self, term: Term) -> Scalar:
        """An unknown; or 0, 1 or the size of a set, if the case makes it that."""
        for value in (0, 1):
            if self.implies(term == value):
                return sympy.Integer(value)
        if not any(term.eq(count) for count in self.diagram.scope.counts.values()):
            for size, _ in self.sizes:
                if self.implies(term == size):
                    return self.formula(size)
        self.unknowns[str(term)] = term
        return sympy.Symbol(str(term))

    def polynomial(self, expression: Scalar) -> Term:
        """A SymPy polynomial back in Z3."""
        if expression.is_Rational:
            return z3_terms.rational(Fraction(int(expression.p), int(expression.q)))
        if expression.is_Symbol:
            unknown = self.unknowns[expression.name]
            return z3.ToReal(unknown) if z3.is_int(unknown) else unknown
        if expression.is_Pow:
            return reduce(mul, [self.polynomial(expression.base)] * int(expression.exp))
        parts = [self.polynomial(part) for part in expression.args]
        return sum(parts[1:], parts[0]) if expression.is_Add else reduce(mul, parts)


def split(case: Case, read: Callable[[Case], Result]) -> list[tuple[Case, Result]]:
    """Cases that cover this one, each just fine enough for `read` to succeed."""
    try:
        return [(case, read(case))]
    except Undetermined as needed:
        test, words = needed.args
    found = []
    for condition, said in ((negation(test), _opposite(words)), (test, words)):
        found += split(
            replace(case, conditions=(*case.conditions, condition), words=(*case.words, said)), read
        )
        if len(found) > MAX_CASES:
            raise NoShortForm
    (_, first), *others = found
    return [(case, first)] if all(other == first for _, other in others) else found
