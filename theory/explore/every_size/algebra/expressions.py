"""Terms and conditions in finitely many unknowns. Making one folds away whatever is evident."""

from __future__ import annotations

import atexit
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from functools import cached_property, reduce
from typing import Any, NamedTuple, TypeAlias
from weakref import WeakValueDictionary

from theory.explore.every_size.algebra import ranges
from theory.support.exact import Scalar, to_fast
from theory.support.rational_functions import Interval

SIGNS = {">=": {0, 1}, ">": {1}, "<=": {-1, 0}, "<": {-1}, "==": {0}, "!=": {-1, 1}}
_OPPOSITE = {">=": "<", ">": "<=", "<=": ">", "<": ">=", "==": "!=", "!=": "=="}


class Domain(Enum):
    TRUTH = "Bool"
    WHOLE = "Int"
    REAL = "Real"


class Unknown(NamedTuple):
    """`meaning` says what it stands for; with `is_symbol`, that is short enough to use in a formula.

    A `depth` above zero makes it a number of the product that the inner loop of that depth is at.
    """

    name: str
    meaning: str
    domain: Domain
    range: Interval = ranges.ANYWHERE
    is_symbol: bool = False
    depth: int = 0


class Expression:
    """Equal expressions are one object. By `op`, the arguments are:

    - `unknown`: none, and `value` is an `Unknown`;
    - `+`: terms, and `value` has a constant followed by their coefficients;
    - `*`: factors; `over`: a term that is positive, and this is its reciprocal;
    - `if`: a condition and two terms; a relation, such as `>=`: its two sides;
    - `and`, `or`: conditions; `not`: an unknown.
    """

    def __init__(self, op: str, args: tuple[Expression, ...], value: Any) -> None:
        self.op, self.args, self.value = op, args, value

    @cached_property
    def unknowns(self) -> frozenset[Expression]:
        own = frozenset([self] if self.op == "unknown" else [])
        return own.union(*(argument.unknowns for argument in self.args))

    @cached_property
    def depths(self) -> frozenset[int]:
        return frozenset(each.value.depth for each in self.unknowns) - {0}

    @cached_property
    def range(self) -> Interval:
        match self.op:
            case "unknown":
                where: Interval = self.value.range
                return where
            case "+":
                constant, *factors = self.value
                parts = (ranges.scaled(term.range, by) for term, by in zip(self.args, factors))
                return ranges.of_sum([ranges.point(constant), *parts])
            case "*":
                return reduce(ranges.of_product, (factor.range for factor in self.args))
            case "over":
                return ranges.of_reciprocal(self.args[0].range)
        return ranges.of_either(self.args[1].range, self.args[2].range)

    @cached_property
    def signs(self) -> set[int]:
        return ranges.signs_in(self.range)

    @cached_property
    def is_whole(self) -> bool:
        if self.op == "unknown":
            return self.value.domain is Domain.WHOLE
        if self.op == "over" or (self.op == "+" and any(each.q != 1 for each in self.value)):
            return False
        return all(term.is_whole for term in (self.args[1:] if self.op == "if" else self.args))

    @cached_property
    def open_test(self) -> Expression | None:
        """The condition of its first `if`."""
        if self.op == "if":
            return self.args[0]
        return next(filter(None, (argument.open_test for argument in self.args)), None)

    @property
    def constant(self) -> Scalar | None:
        return self.value[0] if self.op == "+" and not self.args else None

    @cached_property
    def cleared(self) -> tuple[Expression, Counter[Expression]]:
        """A term with no `over` and no fraction, and the positive factors that divide it."""
        if self.op == "unknown":
            return self, Counter()
        if self.op == "over":
            top, bottom = self.args[0].cleared
            return product(bottom.elements()), Counter([top])
        if self.op == "*":
            tops, bottoms = zip(*(factor.cleared for factor in self.args))
            return product(tops), sum(bottoms, Counter())
        if self.op == "if":
            (then, otherwise), bottom = _on_one_bottom([each.cleared for each in self.args[1:]])
            return choice(self.args[0], then, otherwise), bottom
        parts = [
            (term.cleared[0] * by.p, term.cleared[1] + Counter([number(by.q)] if by.q > 1 else []))
            for term, by in zip((ONE, *self.args), self.value)
            if by and term is not ONE
        ]
        constant = self.value[0]
        parts.append((number(constant.p), Counter([number(constant.q)] if constant.q > 1 else [])))
        terms, bottom = _on_one_bottom(parts)
        return total(terms), bottom

    def __add__(self, other: Expression | int) -> Expression:
        return total([self, _term(other)])

    def __sub__(self, other: Expression | int) -> Expression:
        return total([self, -_term(other)])

    def __neg__(self) -> Expression:
        return _scaled(self, to_fast(-1))

    def __mul__(self, other: Expression | Scalar) -> Expression:
        return product([self, _term(other)])


Term: TypeAlias = Expression
Formula: TypeAlias = Expression | bool

_MADE: WeakValueDictionary[Any, Expression] = WeakValueDictionary()
atexit.register(_MADE.clear)  # FLINT cannot hash the keys once Python is shutting down


def _made(op: str, args: Iterable[Expression], value: Any = None) -> Expression:
    key = (op, tuple(args), value)
    return _MADE.get(key) or _MADE.setdefault(key, Expression(*key))


def unknown(described: Unknown) -> Expression:
    return _made("unknown", (), described)


def number(value: Scalar) -> Term:
    return _made("+", (), (to_fast(0) + value,))


ZERO, ONE = number(0), number(1)


def _term(value: Term | Scalar) -> Term:
    return value if isinstance(value, Expression) else number(value)


def _on_one_bottom(
    quotients: list[tuple[Term, Counter[Term]]],
) -> tuple[list[Term], Counter[Term]]:
    common = reduce(Counter.__or__, (bottom for _, bottom in quotients))
    return [product([top, *(common - bottom).elements()]) for top, bottom in quotients], common


def _scaled(term: Term, by: Scalar) -> Term:
    if not by or by == 1:
        return term if by else ZERO
    if term.op != "+":
        return _made("+", [term], (to_fast(0), by))
    return total([_made("+", term.args, tuple(each * by for each in term.value))])


def total(terms: Iterable[Term]) -> Term:
    constant, factors = to_fast(0), dict[Term, Scalar]()
    for term in terms:
        parts, (own, *each) = (term.args, term.value) if term.op == "+" else ([term], (0, 1))
        constant += own
        for part, factor in zip(parts, each):
            factors[part] = factors.get(part, ZERO.value[0]) + factor
    kept = {part: factor for part, factor in factors.items() if factor}
    if not constant and [*kept.values()] == [1]:
        return next(iter(kept))
    return _made("+", kept, (constant, *kept.values()))


def product(terms: Iterable[Term]) -> Term:
    scale, factors = to_fast(1), list[Term]()
    for term in terms:
        if term.constant is not None:
            scale *= term.constant
            continue
        if term.op == "+" and len(term.args) == 1 and not term.value[0]:
            scale, term = scale * term.value[1], term.args[0]
        factors += term.args if term.op == "*" else [term]
    for factor in [each for each in factors if each.op == "over"]:
        if factor.args[0] in factors:
            factors.remove(factor)
            factors.remove(factor.args[0])
    return _scaled(_made("*", factors) if factors[1:] else next(iter(factors), ONE), scale)


def over(positive: Term) -> Term:
    """The reciprocal. The caller answers for the sign."""
    if positive.constant is not None:
        return number(1 / positive.constant) if positive.constant > 0 else ONE
    if positive.op == "*" and all(factor.signs == {1} for factor in positive.args):
        return product(map(over, positive.args))
    return _made("over", [positive])


def over_if_positive(term: Term) -> Term:
    """The reciprocal where the term is positive, and 1 elsewhere."""
    return over(choice(comparison(term, ">", ZERO), term, ONE))


def reciprocal(term: Term) -> Term:
    """Of a term of any sign. Where the term is zero, it is 1."""
    if (is_negative := comparison(term, "<")) is False:
        return over_if_positive(term)
    size = choice(comparison(term, ">"), term, choice(is_negative, -term, ONE))
    return over(size) * choice(is_negative, -ONE, ONE)


def extreme(relation: str, options: Iterable[tuple[Formula, Term]]) -> Term:
    """The term that stands in this strict relation to the others, among those whose test holds."""
    best: Term | None = None
    is_found: Formula = False
    for counts, option in options:
        if best is not None:
            is_better = any_of([negation(is_found), comparison(option, relation, best)])
            best = choice(all_of([counts, is_better]), option, best)
        best, is_found = best or option, any_of([is_found, counts])
    return best or ZERO


def choice(test: Formula, then: Term, otherwise: Term = ZERO) -> Term:
    if isinstance(test, bool) or then is otherwise:
        return then if test else otherwise
    return _made("if", (test, then, otherwise))


def comparison(left: Term, relation: str, right: Term = ZERO) -> Formula:
    signs = (left - right).signs
    if signs <= SIGNS[relation] or not signs & SIGNS[relation]:
        return signs <= SIGNS[relation]
    return unfolded(left, relation, right)


def unfolded(left: Term, relation: str, right: Term) -> Expression:
    """A comparison that is kept even if it is evident."""
    return _made(relation, (left, right))


def _junction(op: str, parts: Iterable[Formula]) -> Formula:
    deciding, kept = op == "or", dict[Expression, None]()
    for part in parts:
        if part is deciding:
            return deciding
        if not isinstance(part, bool):
            kept |= dict.fromkeys(part.args if part.op == op else [part])
    if any(part.op == "not" and part.args[0] in kept for part in kept):
        return deciding
    return _made(op, kept) if len(kept) > 1 else next(iter(kept), not deciding)


def all_of(parts: Iterable[Formula]) -> Formula:
    return _junction("and", parts)


def any_of(parts: Iterable[Formula]) -> Formula:
    return _junction("or", parts)


def negation(formula: Formula) -> Formula:
    if isinstance(formula, bool):
        return not formula
    match formula.op:
        case "unknown":
            return _made("not", [formula])
        case "not":
            return formula.args[0]
        case "and" | "or":
            return _junction("or" if formula.op == "and" else "and", map(negation, formula.args))
    return _made(_OPPOSITE[formula.op], formula.args)


def implication(premise: Formula, conclusion: Formula) -> Formula:
    return any_of([negation(premise), conclusion])


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    if isinstance(formula, Expression) and formula.op == "and":
        return formula.args
    return () if formula is True else (formula,)


def rebuilt(expression: Expression, change: Callable[[Any], Any]) -> Any:
    """With each argument changed. An argument that cannot matter is not visited."""
    parts: Iterator[Any] = map(change, expression.args)
    match expression.op:
        case "unknown":
            return expression
        case "+":
            constant, *factors = expression.value
            return total([number(constant), *map(_scaled, parts, factors)])
        case "*":
            return product(parts)
        case "over":
            return over(*parts)
        case "if":
            if isinstance(test := next(parts), bool):
                return change(expression.args[1 if test else 2])
            return choice(test, *parts)
        case "not":
            return negation(*parts)
        case "and" | "or":
            return _junction(expression.op, parts)
    return comparison(next(parts), expression.op, next(parts))


def walk(roots: Iterable[Formula]) -> list[Expression]:
    """Every part once, each after its arguments."""
    seen: dict[Expression, None] = {}

    def visit(expression: Formula) -> None:
        if isinstance(expression, Expression) and expression not in seen:
            for argument in expression.args:
                visit(argument)
            seen[expression] = None

    for root in roots:
        visit(root)
    return list(seen)
