"""Grounding: a claim at one size, as a formula over the cells of a choice table."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

from theory.claims.arithmetic import power, whole_exponent
from theory.claims.cells import NoCells
from theory.claims.evaluator import Compiled, Env, Evaluator
from theory.claims.syntax import Claim, Clause, Node
from theory.claims.words import Kind
from theory.explore.by_size import terms
from theory.explore.by_size.symmetry import Groups, orbits
from theory.explore.by_size.terms import Formula, Operation, Term, all_of, any_of, negation
from theory.subsets import NO_PURCHASE, bits, sign, submasks
from theory.support.deadline import Deadline
from theory.support.errors import InputError
from theory.support.exact import to_fast

MAX_DEGREE = 16

_UNDEFINED = Operation("/", (terms.number(1), terms.number(0)))
_ARITHMETIC: dict[str, Callable[..., Term]] = {
    "+": lambda left, right: terms.add([left, right]),
    "-": lambda left, right: terms.add([left, terms.negative(right)]),
    "*": terms.multiply,
    "/": terms.divide,
    "neg": terms.negative,
    "abs": lambda term: Operation("abs", (term,)),
}


class Grounder:
    """Grounds claims at one size."""

    def __init__(self, size: int, deadline: Deadline) -> None:
        self.size, self.deadline = size, deadline
        self._structure = Evaluator(NoCells(size))
        self._compiled: dict[Clause, Compiled] = {}

    def instances(self, claim: Claim, groups: Groups | None = None) -> Iterator[Formula]:
        """Every instance of the claim; with `groups`, one for each orbit of their renamings."""
        for clause in claim.clauses:
            env, ground = [0] * claim.slots, self.compiled(clause)
            each: Iterator[Any] = (
                self._structure.assignments(clause.loops)(env)
                if groups is None
                else orbits(self._structure, clause.loops)(env, groups)
            )
            for _ in each:
                self.deadline.check()
                yield ground(env)

    def compiled(self, clause: Clause) -> Compiled:
        """The clause's condition as a formula, for given values of its variables."""
        if clause not in self._compiled:
            self._compiled[clause] = self._compile(clause.condition)
        return self._compiled[clause]

    def _is_fixed(self, node: Node) -> bool:
        return not node.varies

    def _compile(self, node: Node) -> Compiled:
        if self._is_fixed(node):
            value = self._structure.compile(node)
            return _constant(value) if node.kind is Kind.NUMBER else value
        parts = [self._compile(argument) for argument in node.args]
        if node.loops:
            return self._quantifier(node, *parts)
        match node.op, parts:
            case "P" | "H", [choice, assortment]:
                return lambda env: self._lookup(node.op, choice(env), assortment(env))
            case "P0" | "H0", [assortment]:
                return lambda env: self._lookup(node.op[0], NO_PURCHASE, assortment(env))
            case "r", [product]:
                return lambda env: _revenue(product(env))
            case "Rev", [assortment]:
                return lambda env: self._expected_revenue(assortment(env))
            case "min" | "max", _:
                return lambda env: _extreme(node.op, [(True, part(env)) for part in parts])
            case "**", [base, exponent]:
                return lambda env: _power(base(env), exponent(env))
            case "compare", [left, right]:
                return lambda env: _comparison(left(env), node.value, right(env))
            case "iff", [left, right]:
                return lambda env: _equivalence(left(env), right(env), node.value == "==")
            case "not", [condition]:
                return lambda env: negation(condition(env))
            case "implies", [premise, conclusion]:
                return lambda env: _implication(premise(env), conclusion, env)
            case "and" | "or", _:
                combine = all_of if node.op == "and" else any_of
                return lambda env: combine(part(env) for part in parts)
        if node.op not in _ARITHMETIC:
            raise _unwritable(node)
        return lambda env: _ARITHMETIC[node.op](*(part(env) for part in parts))

    def _quantifier(self, node: Node, guard: Compiled, body: Compiled) -> Compiled:
        assignments = self._structure.assignments(node.loops)

        def guards(env: Env) -> Iterator[Formula]:
            for _ in assignments(env):
                self.deadline.check()
                if (condition := guard(env)) is not False:
                    yield condition

        if node.op == "all":
            return lambda env: all_of(_implication(g, body, env) for g in guards(env))
        if node.op == "any":
            return lambda env: any_of(all_of([g, body(env)]) for g in guards(env))
        if node.op == "sum":
            return lambda env: terms.add(terms.or_else(0, g, body(env)) for g in guards(env))
        if node.op == "prod":
            one: Term = terms.number(1)
            return lambda env: reduce(
                terms.multiply, (terms.or_else(1, g, body(env)) for g in guards(env)), one
            )
        if node.op in ("min", "max"):
            return lambda env: _extreme(node.op, [(g, body(env)) for g in guards(env)])
        raise _unwritable(node)

    def _expected_revenue(self, assortment: int) -> Term:
        return terms.add(
            terms.multiply(_revenue(product), self._lookup("P", product, assortment))
            for product in bits(assortment)
        )

    def _lookup(self, letter: str, choice: int, assortment: int) -> Term:
        outside = (1 << self.size) - 1 - assortment if letter == "H" else 0
        return terms.linear(
            {
                (choice, assortment | added): to_fast(sign(added))
                for added in submasks(outside)
                if not choice & ~(assortment | added)
            }
        )


def _unwritable(node: Node) -> InputError:
    return InputError(f"the search by size has no formula for `{node.text}`; csm fuzz can test it")


def _revenue(product: int) -> Term:
    return terms.symbol(terms.revenue_name(product))


def _extreme(op: str, options: list[tuple[Formula, Term]]) -> Term:
    if not options:
        return _UNDEFINED
    if op == "min":
        return Operation("min", tuple(dict.fromkeys(options)))
    return terms.negative(
        _extreme("min", [(guard, terms.negative(term)) for guard, term in options])
    )


def _constant(value: Compiled) -> Compiled:
    def term(env: Env) -> Term:
        try:
            return terms.number(value(env))
        except ZeroDivisionError:
            return _UNDEFINED

    return term


def _power(base: Term, exponent: Term) -> Term:
    if not isinstance(exponent, terms.Linear):
        return _UNDEFINED
    count = whole_exponent(exponent.constant)
    if isinstance(base, terms.Linear) and base.constant:
        return terms.number(power(base.constant, count))
    if abs(count) * max(1, _degree(base)) > MAX_DEGREE:
        raise InputError(f"a power of probabilities is limited to degree {MAX_DEGREE}")
    # Multiplying by zero keeps a base that divides by zero undefined.
    one = terms.add([terms.multiply(terms.number(0), base), terms.number(1)])
    product = reduce(terms.multiply, [base] * abs(count)) if count else one
    return product if count >= 0 else terms.divide(terms.number(1), product)


def _degree(term: Term) -> int:
    if isinstance(term, terms.Linear):
        return int(term.constant is None)
    if term.op == "symbol":
        return 1
    if term.op == "min":
        return max(_degree(value) for _, value in term.args)
    degrees = [_degree(argument) for argument in term.args[term.op == "if" :]]
    return sum(degrees) if term.op in ("*", "/") else max(degrees)


def _comparison(left: Term, relation: str, right: Term) -> Formula:
    difference = _ARITHMETIC["-"](left, right)
    return all_of([terms.defined(difference), terms.atom(difference, relation)])


def _implication(premise: Formula, conclusion: Compiled, env: Env) -> Formula:
    return premise is False or any_of([negation(premise), conclusion(env)])


def _equivalence(left: Formula, right: Formula, same: bool) -> Formula:
    other = right if same else negation(right)
    return any_of([all_of([left, other]), all_of([negation(left), negation(other)])])
