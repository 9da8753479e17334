"""The route by locality: a clause about k named products alone is settled by the search up to k products.

A counterexample stays one when the table is restricted to the products that it names.
"""

import contextlib
from collections.abc import Set
from dataclasses import replace

from theory.claims.syntax import Clause, Node
from theory.claims.words import Kind, Trait
from theory.explore.by_size.ground.workload import fits
from theory.explore.counterexample import Counterexample, Point, confirm_table
from theory.explore.every_size.givens import Vouched
from theory.explore.every_size.outcome import Proof
from theory.explore.question import Question, is_clause_of
from theory.logic.derivation import derived
from theory.logic.regions import Obstacle
from theory.logic.searching.diagram import Search
from theory.logic.searching.rounds import Stuck
from theory.support.deadline import Deadline, OutOfTime
from theory.support.display import plural
from theory.support.errors import InputError

METHOD = "search up to the number of named products"
MAX_NAMED = 5
_SMALL, _SECONDS_WHEN_SMALL = 2, 0.5

_RESTRICTION = (
    "A counterexample stays one when restricted to the products that the claim names, and the "
    "assumptions that were used survive that restriction."
)


def _is_within(node: Node, slots: Set[int]) -> bool:
    """Whether a set or a product lies within the values of these variables, whatever N is."""
    inside = [_is_within(argument, slots) for argument in node.args]
    match node.op:
        case "var":
            return node.value in slots
        case "meet":
            return any(inside)
        case "minus":
            return inside[0]
    return node.op in ("set", "union", "xor") and all(inside)


def _reaching_out(node: Node, slots: Set[int]) -> Node | None:
    """A part whose value may change when the products outside these variables are dropped."""
    if not node.has(Trait.LOCAL):
        return node
    if node.op == "sets":  # of an inclusion, only the smaller side is searched
        sides = {"<=": node.args[:1], ">=": node.args[1:]}.get(node.value, node.args)
        return None if all(_is_within(side, slots) for side in sides) else node
    if node.kind in (Kind.SET, Kind.PRODUCT):
        return None if _is_within(node, slots) else node
    for loop in node.loops:
        if not _is_within(loop.domain, slots):
            return node
        slots = slots | {loop.slot}
    parts = [*(test for loop in node.loops for test in loop.filters), *node.args]
    return next(filter(None, (_reaching_out(part, slots) for part in parts)), None)


def beyond_named(clause: Clause) -> str | None:
    """The part of a clause, if any, that reads more than the products that it names."""
    slots: set[int] = set()
    for loop in clause.loops:
        if loop.kind is Kind.SET and not _is_within(loop.domain, slots):
            return f"`{loop.text}` reaches beyond the named products"
        slots.add(loop.slot)
    for test in clause.tests:
        if part := _reaching_out(test, slots):
            return f"`{part.text}` reaches beyond the named products"
    part = clause.first_without(Trait.LOCAL)  # within a set
    return f"`{part.text}` reaches beyond the named products" if part else None


def survives_restriction(assumption: Clause) -> bool:
    """An instance within fewer products is an instance in the whole table, with the same value.

    H is an exception that survives: in the smaller table it is a sum of H's of the whole one.
    """
    slots = {loop.slot for loop in assumption.loops}
    is_local = not assumption.first_without(Trait.LOCAL)
    is_same = is_local and not any(_reaching_out(test, slots) for test in assumption.tests)
    return is_same or is_clause_of(assumption, "block_marschak")


def settled(question: Question, clause: Clause, search: Search) -> Proof | Counterexample:
    """Raises `Stuck`, `Obstacle` or `OutOfTime`."""
    from theory.explore.by_size.one_size import SizeSearch

    largest, claim = max(1, clause.count(Kind.PRODUCT)), clause.as_claim()
    if obstacle := beyond_named(clause) or (
        largest > MAX_NAMED and f"it names over {MAX_NAMED} products"
    ):
        raise Obstacle(obstacle)
    kept = [given.as_claim() for given in question.given if survives_restriction(given)]
    restricted = Question(tuple(given for given in kept if fits(given, largest)), claim)
    cases = []
    for size in range(1, min(largest, search.most_products or largest) + 1):
        outcome = SizeSearch(restricted, size, search.deadline).run()
        search.queries += outcome.cases
        if outcome.counterexample:
            whole, point = replace(question, claim=claim), Point.of(outcome.counterexample)
            is_checkable = not whole.defined and all(fits(c, size) for c in whole.assumptions)
            if point and is_checkable and (found := confirm_table(whole, size, point)):
                return found
            raise Stuck
        if outcome.gap:
            raise Stuck
        how = "Z3" if outcome.proofs is None else "exact linear programs"
        ways = f"{plural(outcome.cases, 'way')} to fail, up to renaming, ruled out by {how}"
        cases.append(f"n = {size}: {ways if outcome.cases else 'nothing to show'}.")
    return Proof(clause, (METHOD,), derived(Vouched((_RESTRICTION,), tuple(cases))))


def early_failure(question: Question, clause: Clause, deadline: Deadline) -> int | None:
    """A small size at which it fails. Most false claims fail early, where that is far quicker to see."""
    from theory.explore.by_size.one_size import SizeSearch

    alone, turn = replace(question, claim=clause.as_claim()), deadline.within(_SECONDS_WHEN_SMALL)
    with contextlib.suppress(OutOfTime, InputError):  # the search by size will say what it refuses
        for size in range(1, _SMALL + 1):
            if SizeSearch(alone, size, turn, tidy=False).run().counterexample:
                return size
    return None
