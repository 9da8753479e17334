"""Rules that turn a clause into others that imply it, for any prover to try."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from theory.claims.syntax import Clause, Loop, Node, conjuncts
from theory.claims.words import WORDS, Kind
from theory.explore.every_size.venn.numbers import is_always_defined

_MAX_RANGES = 3
_EVERYTHING, _NOTHING = Node("N", Kind.SET, text="N"), Node("set", Kind.SET, text="{}")
_ZERO = Node("const", Kind.NUMBER, value=0, text="0")


class Rewriting(NamedTuple):
    method: str
    step: str
    clauses: tuple[Clause, ...]


def _bracketed(node: Node) -> str:
    return (
        f"({node.text})"
        if node.op in ("+", "-", "if", "or", "union", "minus", "xor")
        else node.text
    )


def _binary(op: str, kind: Kind, left: Node, symbol: str, right: Node, value: Any = None) -> Node:
    return Node(
        op, kind, (left, right), value, text=f"{_bracketed(left)} {symbol} {_bracketed(right)}"
    )


def _compared(left: Node, relation: str, right: Node) -> Node:
    return Node(
        "compare", Kind.TRUTH, (left, right), relation, text=f"{left.text} {relation} {right.text}"
    )


def by_extremes(clause: Clause) -> Rewriting | None:
    """x ≤ min of some terms, or x ≥ max, is a claim about each of them."""
    body = clause.body
    if body.op != "compare" or body.value[0] not in "<>":
        return None
    for side, op in ((0, "max"), (1, "min")) if body.value[0] == "<" else ((0, "min"), (1, "max")):
        if (extreme := body.args[side]).op != op:
            continue

        def against(term: Node, side: int = side) -> Node:
            left, right = (term, body.args[1]) if side == 0 else (body.args[0], term)
            return _compared(left, body.value, right)

        parts = [replace(clause, body=against(term)) for term in extreme.args]
        if loops := extreme.loops:
            guard, term = extreme.args
            if loops[1:] or loops[0].filters or conjuncts(guard) or loops[0].kind is Kind.SET:
                true = Node("const", Kind.TRUTH, value=True, text="True")
                text = f"any(True {' '.join(loop.text for loop in loops)})"
                exists = Node("any", Kind.TRUTH, (guard, true), loops=loops, text=text)
            else:
                exists = _binary("sets", Kind.TRUTH, loops[0].domain, "!=", _NOTHING, "!=")
            each = Clause(clause.loops + loops, clause.premises + conjuncts(guard), against(term))
            parts = [each, replace(clause, body=exists)]
        step = "A bound on the least or the greatest of some terms holds if it holds for each."
        return Rewriting(f"{op} as a quantifier", step, tuple(parts))
    return None


class _Sum(NamedTuple):
    """A factor, if there is one, times the sum of a term over the products that pass the tests."""

    is_added: bool
    factors: tuple[Node, ...]
    tests: tuple[Node, ...]
    term: Node


def _renamed(node: Node, loop: Loop, variable: Node) -> Node:
    if node.op == "var":
        return variable if node.value == loop.slot else node

    def inner(part: Node) -> Node:
        return _renamed(part, loop, variable)

    loops = (
        replace(e, domain=inner(e.domain), filters=(*map(inner, e.filters),)) for e in node.loops
    )
    text = re.sub(rf"\b{re.escape(loop.name)}\b", variable.text, node.text)
    return replace(node, args=(*map(inner, node.args),), loops=tuple(loops), text=text)


def _sums(node: Node, variable: Node, is_added: bool = True) -> list[_Sum] | None:
    """The number as sums over products, if that is all that it is."""
    parts: list[list[_Sum] | None]
    match node.op, node.args:
        case "const", _ if node.value == 0:
            return []
        case "Rev", (offered,):
            revenue = Node("r", Kind.NUMBER, (variable,), text=f"r({variable.text})")
            sales = Node(
                "P", Kind.NUMBER, (variable, offered), text=f"P({variable.text}, {offered.text})"
            )
            return [_Sum(is_added, (), (), _binary("*", Kind.NUMBER, revenue, "*", sales))]
        case "sum", (guard, term) if [loop.kind for loop in node.loops] == [Kind.PRODUCT]:
            (loop,) = node.loops
            tests = [_renamed(test, loop, variable) for test in (*loop.filters, *conjuncts(guard))]
            if loop.domain != _EVERYTHING:
                tests.insert(0, _binary("sets", Kind.TRUTH, variable, "in", loop.domain, "<="))
            return [_Sum(is_added, (), tuple(tests), _renamed(term, loop, variable))]
        case "+" | "-", (left, right):
            parts = [
                _sums(left, variable, is_added),
                _sums(right, variable, is_added == (node.op == "+")),
            ]
            return None if None in parts else [each for part in parts for each in part or ()]
        case "neg", (term,):
            return _sums(term, variable, not is_added)
        case "*", sides:
            for factor, term in (sides, sides[::-1]):
                if is_always_defined(factor) and (found := _sums(term, variable, is_added)):
                    return [each._replace(factors=(factor, *each.factors)) for each in found]
    return None


def _side(terms: Sequence[Node]) -> Node:
    total = terms[0] if terms else _ZERO
    for term in terms[1:]:
        total = Node("+", Kind.NUMBER, (total, term), text=f"{total.text} + {term.text}")
    return total


def _without_revenue(sums: list[_Sum], variable: Node) -> list[_Sum]:
    """A revenue that is a factor of every term is not negative, and so does not matter."""
    revenue = Node("r", Kind.NUMBER, (variable,))
    if not all(each.term.op == "*" and revenue in each.term.args for each in sums):
        return sums
    return [each._replace(term=each.term.args[each.term.args[0] == revenue]) for each in sums]


def _at_one_product(
    sums: list[_Sum], relation: str, variable: Node
) -> Iterator[tuple[tuple[Node, ...], Node]]:
    """For each way to pass the sums' tests, that way, and the comparison of the terms."""
    tests = list(dict.fromkeys(test for each in sums for test in each.tests))
    for truths in itertools.product((True, False), repeat=len(tests)):
        passed = {test for test, truth in zip(tests, truths) if truth}
        sides: dict[bool, list[Node]] = {True: [], False: []}
        for each in _without_revenue([s for s in sums if passed >= {*s.tests}], variable):
            term = each.term
            for factor in each.factors:
                term = _binary("*", Kind.NUMBER, factor, "*", term)
            sides[each.is_added].append(term)
        if sides[True] or sides[False]:
            way = (
                test
                if test in passed
                else Node("not", Kind.TRUTH, (test,), text=f"not {_bracketed(test)}")
                for test in tests
            )
            yield tuple(way), _compared(_side(sides[True]), relation, _side(sides[False]))


def _further_product(clause: Clause) -> tuple[Loop, Node]:
    """A loop over all products that the clause does not have, and its variable."""
    taken = {*re.findall(r"\w+", clause.full_text), *WORDS}
    name = next(
        n for n in itertools.chain("jkim", map("j{}".format, itertools.count(2))) if n not in taken
    )
    loop = Loop(clause.as_claim().slots, Kind.PRODUCT, _EVERYTHING, name=name)
    return loop, Node("var", Kind.PRODUCT, value=loop.slot, text=name)


def term_by_term(clause: Clause) -> Rewriting | None:
    """Sums over products compare as their terms do."""
    body = clause.body
    if body.op != "compare" or body.value not in ("<=", ">=", "=="):
        return None
    loop, variable = _further_product(clause)
    sums = _sums(Node("-", Kind.NUMBER, body.args), variable)
    if not sums or len({test for each in sums for test in each.tests}) > _MAX_RANGES:
        return None
    clauses = (
        Clause((*clause.loops, loop), (*clause.premises, *way), compared)
        for way, compared in _at_one_product(sums, body.value, variable)
    )
    step = "Sums over products compare as their terms do, and a revenue is not negative."
    return Rewriting("term by term", step, tuple(clauses))


def as_a_mean(clause: Clause) -> Rewriting | None:
    """Rev(S) is at most whatever bounds 0 and each revenue in S."""
    body = clause.body
    if body.op != "compare" or body.value[0] not in "<>":
        return None
    mean, bound = body.args if body.value[0] == "<" else body.args[::-1]
    if mean.op != "Rev" or bound.uses_table:
        return None
    (loop, variable), relation = _further_product(clause), body.value.replace(">", "<")
    revenue = Node("r", Kind.NUMBER, (variable,), text=f"r({variable.text})")
    premises = (*clause.premises, _binary("sets", Kind.TRUTH, variable, "in", mean.args[0], "<="))
    each = Clause((*clause.loops, loop), premises, _compared(revenue, relation, bound))
    step = "Rev(S) is a mean of 0 and the revenues in S, so a bound on those is a bound on it."
    parts = (replace(clause, body=_compared(_ZERO, relation, bound)), each)
    return Rewriting("revenue as a mean", step, parts)


def _is_everything(offered: Node, clause: Clause) -> bool:
    rest = Node("len", Kind.NUMBER, (Node("minus", Kind.SET, (_EVERYTHING, offered)),))
    tests = (_compared(rest, "==", _ZERO), Node("sets", Kind.TRUTH, (offered, _EVERYTHING), "=="))
    return offered == _EVERYTHING or any(test in clause.tests[:-1] for test in tests)


def with_all_offered(clause: Clause) -> Rewriting | None:
    """H(j, N) is P(j, N), and H0(N) is P0(N)."""

    def plain(side: Node) -> Node:
        if side.op not in ("H", "H0") or not _is_everything(side.args[-1], clause):
            return side
        word = side.op.replace("H", "P")
        return replace(side, op=word, text=f"{word}({', '.join(a.text for a in side.args)})")

    body = clause.body
    if body.op != "compare" or (sides := (*map(plain, body.args),)) == body.args:
        return None
    step = "Where all products are offered, H is a sum of one term, which is P."
    part = replace(clause, body=_compared(sides[0], body.value, sides[1]))
    return Rewriting("H at all products", step, (part,))


RULES: tuple[Callable[[Clause], Rewriting | None], ...] = (
    by_extremes,
    term_by_term,
    as_a_mean,
    with_all_offered,
)
