"""A proof as data: what is to be shown, a tree of cases, and a certificate for each sign."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, TypeAlias

from theory.explore.every_size.algebra.expressions import Expression, Formula
from theory.support.exact import Scalar


class Fact(NamedTuple):
    formula: Formula
    reason: str


class Inequality(NamedTuple):
    """One of FLINT's polynomials is not negative; with `is_strict`, it is positive."""

    polynomial: Scalar
    is_strict: bool

    @property
    def opposite(self) -> Inequality:
        return Inequality(-self.polynomial, not self.is_strict)


Condition: TypeAlias = Expression | Inequality

# Products of inequalities, each with a positive factor. They add up to zero, and one is positive.
Certificate: TypeAlias = tuple[tuple[Scalar, tuple[Inequality, ...]], ...]


class Leaf(Enum):
    EVIDENT = "the goal holds, or the case cannot occur, by the signs of the coefficients"
    OPEN = "no certificate was found"


class Split(NamedTuple):
    condition: Condition
    if_true: Tree
    if_false: Tree


class Each(NamedTuple):
    """The goal is a conjunction, and these prove its parts."""

    parts: tuple[Tree, ...]


class Derived(NamedTuple):
    """The inequality holds, since the certificate refutes its opposite. `rest` may use it."""

    inequality: Inequality
    certificate: Certificate
    rest: Tree


Tree: TypeAlias = Leaf | Split | Each | Derived


@dataclass(frozen=True)
class Obligation:
    """Wherever the unknowns lie in their ranges and meet the facts, they meet the goal.

    `title` says which instances of a clause it stands for, and `legend` what some names mean.
    """

    facts: tuple[Fact, ...]
    goal: Formula
    title: str = ""
    legend: tuple[tuple[str, str], ...] = ()
    tree: Tree = Leaf.OPEN
