"""The checked form of a claim."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any

from theory.claims.source import conjunction

LOOKUPS = ("P", "P0", "H", "H0")
COUNTING = ("comb", "factorial", "harmonic")


class Kind(Enum):
    PRODUCT = "a product"
    SET = "a set"
    NUMBER = "a number"
    TRUTH = "a condition"


@dataclass(frozen=True)
class Node:
    """An expression.

    `value` is a constant or a variable's slot. A node with `loops`, such as `all` or `sum`, has as
    arguments a guard (the filters that mention probabilities or revenues) and a body.
    """

    op: str
    kind: Kind
    args: tuple[Node, ...] = ()
    value: Any = None
    loops: tuple[Loop, ...] = ()
    text: str = field(default="", compare=False)

    def walk(self) -> Iterator[Node]:
        yield self
        for loop in self.loops:
            yield from loop.domain.walk()
            for condition in loop.filters:
                yield from condition.walk()
        for argument in self.args:
            yield from argument.walk()

    @cached_property
    def uses_table(self) -> bool:
        return self.op in (*LOOKUPS, "Rev") or any(argument.uses_table for argument in self.args)

    @cached_property
    def uses_revenues(self) -> bool:
        return self.op in ("r", "Rev") or any(argument.uses_revenues for argument in self.args)

    @property
    def varies(self) -> bool:
        """Whether its value is still open once the products and sets are fixed."""
        return self.uses_table or self.uses_revenues


@dataclass(frozen=True)
class Loop:
    """A variable that runs over the members or the subsets of `domain`."""

    slot: int
    kind: Kind
    domain: Node
    filters: tuple[Node, ...] = ()
    name: str = field(default="", compare=False)

    @property
    def text(self) -> str:
        over = self.domain.text if self.kind is Kind.PRODUCT else f"subsets({self.domain.text})"
        return f"for {self.name} in {over}" + "".join(f" if {test.text}" for test in self.filters)


TRUE = Node("const", Kind.TRUTH, value=True, text="True")


@dataclass(frozen=True)
class Clause:
    """For all values of the loops that meet the premises, the body holds."""

    loops: tuple[Loop, ...]
    premises: tuple[Node, ...]
    body: Node

    @property
    def condition(self) -> Node:
        """The clause without its loops."""
        return Node("implies", Kind.TRUTH, (Node("and", Kind.TRUTH, self.premises), self.body))

    @property
    def tests(self) -> tuple[Node, ...]:
        """Everything but the loops' domains: their filters, the premises and the body."""
        return (*(test for loop in self.loops for test in loop.filters), *self.premises, self.body)

    def walk(self) -> Iterator[Node]:
        return (node for test in self.tests for node in test.walk())

    def count(self, kind: Kind) -> int:
        """How many of its loops are over products, or over sets."""
        return sum(loop.kind is kind for loop in self.loops)

    @property
    def text(self) -> str:
        """The condition, in the claim language."""
        if not self.premises:
            return self.body.text
        return (
            f"implies({conjunction(premise.text for premise in self.premises)}, {self.body.text})"
        )

    @property
    def full_text(self) -> str:
        """The clause with its loops, in the claim language."""
        return (
            f"all({self.text} {' '.join(loop.text for loop in self.loops)})"
            if self.loops
            else self.text
        )

    def as_claim(self) -> Claim:
        guard = Node("and", Kind.TRUTH, self.premises)
        if self.loops:
            return Claim(
                self.full_text, Node("all", Kind.TRUTH, (guard, self.body), loops=self.loops)
            )
        return Claim(self.full_text, self.condition)


def conjuncts(node: Node) -> tuple[Node, ...]:
    if node.op == "and":
        return tuple(part for argument in node.args for part in conjuncts(argument))
    return () if node == TRUE else (node,)


def _clauses(node: Node, loops: tuple[Loop, ...], premises: tuple[Node, ...]) -> Iterator[Clause]:
    if node.op == "and":
        for argument in node.args:
            yield from _clauses(argument, loops, premises)
    elif node.op in ("all", "implies"):
        guard, body = node.args
        yield from _clauses(body, loops + node.loops, premises + conjuncts(guard))
    else:
        yield Clause(loops, premises, node)


@dataclass(frozen=True)
class Claim:
    """A statement about choice probabilities. Claims are equal if they differ only in names."""

    text: str = field(compare=False)
    root: Node = field(repr=False)

    @cached_property
    def clauses(self) -> tuple[Clause, ...]:
        return tuple(_clauses(self.root, (), ()))

    @cached_property
    def slots(self) -> int:
        """How many variables the claim binds; each has a slot of its own."""
        return 1 + max((loop.slot for node in self.root.walk() for loop in node.loops), default=0)
