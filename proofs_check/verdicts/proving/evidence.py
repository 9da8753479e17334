"""The literals, evidence and trees of Polynomials.v and Cases.v."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from proofs_check.verdicts.lemmas import fraction_text, listed
from proofs_check.verdicts.proving.terms import Printer, Term
from theory.explore.every_size.algebra.proof import Inequality
from theory.support.exact import Scalar


class Flag(NamedTuple):
    term: Term
    answer: bool

    @property
    def opposite(self) -> Flag:
        return Flag(self.term, not self.answer)


Literal: TypeAlias = Flag | Inequality


class Evidence(NamedTuple):
    """The sign that a constructor shows, from these arguments."""

    sign: Inequality
    rule: str
    arguments: tuple[Evidence | Known | Scalar, ...]

    def needs(self) -> Iterator[Known]:
        for each in self.arguments:
            if isinstance(each, Evidence):
                yield from each.needs()
            elif isinstance(each, Known):
                yield each

    def plus(self, other: Evidence) -> Evidence:
        (p, s), (q, t) = self.sign, other.sign
        return Evidence(Inequality(p + q, s or t), "Added", (self, other))

    def times(self, other: Evidence) -> Evidence:
        (p, s), (q, t) = self.sign, other.sign
        if p.is_one() or q.is_one():
            return other if p.is_one() else self
        return Evidence(Inequality(p * q, s and t), "Multiplied", (self, other))


def constant(polynomial: Scalar) -> Evidence:
    value = sum(polynomial.coeffs())
    return Evidence(Inequality(polynomial, value > 0), "Constant", (value,))


def square(polynomial: Scalar) -> Evidence:
    return Evidence(Inequality(polynomial**2, False), "Square", (polynomial,))


class Contradiction:
    """Evidence that zero is positive; or a fact, by its place, that fails where `needs` are known."""

    def __init__(self, cause: Evidence | int, needs: Iterable[Known] = ()) -> None:
        self.cause = cause
        self.needs = frozenset(cause.needs() if isinstance(cause, Evidence) else needs)
        self.cases = frozenset[Known]().union(*(each.cases for each in self.needs))

    @cached_property
    def history(self) -> list[Known]:
        """All that it rests on, in the order in which it became known."""
        seen, waiting = set(self.needs), list(self.needs)
        while waiting:
            new = waiting.pop().needs - seen
            seen |= new
            waiting += new
        return sorted(seen, key=lambda each: each.age)

    @property
    def facts(self) -> set[int]:
        ends = [self, *(each.reason[1] for each in self.history if each.is_by_contradiction)]
        return {end.cause for end in ends if isinstance(end.cause, int)}


class Known:
    """A literal that evidence shows, or whose opposite leads to a contradiction. With no reason,
    it is a case. `cases` are those that it holds in."""

    _ages = itertools.count()

    def __init__(self, literal: Literal, reason: Scalar = None) -> None:
        self.literal, self.reason, self.age = literal, reason, next(self._ages)
        self.is_by_contradiction = reason is not None and not isinstance(reason, Evidence)
        self.needs: frozenset[Known] = frozenset()
        self.cases = frozenset([self])
        if self.is_by_contradiction:
            supposed, end = reason
            self.needs, self.cases = end.needs, end.cases - {supposed}
        elif reason:
            self.needs = frozenset(reason.needs())
            self.cases = frozenset[Known]().union(*(each.cases for each in self.needs))

    @property
    def evidence(self) -> Evidence:
        assert isinstance(self.literal, Inequality)
        return Evidence(self.literal, "Known", (self,))


class TreeWriter:
    """It puts each literal where the cases that it needs are first all given."""

    def __init__(self, show: Printer, facts: Mapping[int, int]) -> None:
        self._show, self._facts = show, facts

    def _polynomial(self, polynomial: Scalar) -> str:
        def monomial(powers: Sequence[int]) -> str:
            return listed(i for i, power in enumerate(powers) for _ in range(power))

        return listed(f"({monomial(m)}, {fraction_text(c)})" for m, c in polynomial.terms())

    def _evidence(self, evidence: Evidence, stack: dict[Known, int]) -> str:
        def argument(each: Scalar) -> str:
            if isinstance(each, Evidence):
                return self._evidence(each, stack)
            if isinstance(each, Known):
                return str(len(stack) - 1 - stack[each])
            if evidence.rule == "Counts":
                return str(each)
            is_number = evidence.rule == "Constant"
            return f"({fraction_text(each)})" if is_number else self._polynomial(each)

        return f"({evidence.rule} {' '.join(map(argument, evidence.arguments))})"

    def _literal(self, literal: Literal) -> str:
        subject, truth = literal[0], str(literal[1]).lower()
        if isinstance(subject, Term):
            return f"(Flag {self._show(subject)} {truth})"
        return f"(Sign {self._polynomial(subject)} {truth})"

    def text(self, end: Contradiction, stack: dict[Known, int]) -> str:
        steps, given = [], set(stack)
        for each in end.history:
            if each in stack or not each.cases <= given:
                continue
            if each.is_by_contradiction:
                supposed, inner = each.reason
                refutation = self.text(inner, stack | {supposed: len(stack)})
                steps.append(f"(Split {self._literal(each.literal)} {refutation}\n")
            else:
                steps.append(f"(Derive {self._evidence(each.reason, stack)} ")
            stack = stack | {each: len(stack)}
        if isinstance(end.cause, Evidence):
            leaf = f"(Absurd {self._evidence(end.cause, stack)})"
        else:
            places = sorted(len(stack) - 1 - stack[each] for each in end.needs)
            leaf = f"(Fails {self._facts[end.cause]} {listed(places)})"
        return "".join(steps) + leaf + ")" * len(steps)
