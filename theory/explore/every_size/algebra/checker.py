"""Confirming a tree of cases in exact arithmetic, with no solver and no search."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from theory.explore.every_size.algebra.cases import Case, TooLarge
from theory.explore.every_size.algebra.expressions import Formula, conjuncts, negation
from theory.explore.every_size.algebra.proof import (
    Certificate,
    Condition,
    Derived,
    Each,
    Inequality,
    Leaf,
    Obligation,
    Split,
    Tree,
)

DERIVED = "an earlier step"


class End(NamedTuple):
    """A leaf, with the conditions that lead to it and the signs that were derived on the way."""

    case: Case
    goal: Formula
    conditions: tuple[tuple[Case, Formula | Inequality], ...]
    steps: tuple[tuple[Case, Derived], ...]
    is_confirmed: bool


def opposite(condition: Condition) -> Formula | Inequality:
    return condition.opposite if isinstance(condition, Inequality) else negation(condition)


def refutes(certificate: Certificate, assumed: Inequality, case: Case) -> bool:
    """Whether terms that cannot be negative, and of which one is positive, add up to zero."""
    factors = [factor for _, factors in certificate for factor in factors]
    terms = (by * math.prod(each.polynomial for each in part) for by, part in certificate)
    return (
        all(by > 0 for by, _ in certificate)
        and all(factor == assumed or case.knows(factor) for factor in factors)
        and any(all(each.is_strict for each in part) for _, part in certificate)
        and sum(terms) == 0
    )


def ends(tree: Tree, start: End) -> Iterator[End]:
    case, goal, conditions, steps, is_sound = start
    match tree:
        case Split(condition, if_true, if_false):
            for given, branch in ((condition, if_true), (opposite(condition), if_false)):
                further = (*conditions, (case, given))
                yield from ends(branch, End(case.assuming(given), goal, further, steps, is_sound))
        case Derived(inequality, certificate, rest):
            is_sound &= refutes(certificate, inequality.opposite, case)
            wiser, steps = case.assuming(inequality, DERIVED), (*steps, (case, tree))
            yield from ends(rest, End(wiser, goal, conditions, steps, is_sound))
        case Each(trees) if len(trees) == len(parts := conjuncts(case.simplified(goal))):
            for part, branch in zip(parts, trees):
                yield from ends(branch, start._replace(goal=part))
        case _:
            is_met = tree is Leaf.EVIDENT and (case.is_impossible or case.simplified(goal) is True)
            yield start._replace(is_confirmed=is_sound and is_met)


def leaves(obligation: Obligation) -> Iterator[End]:
    return ends(obligation.tree, End(Case(obligation), obligation.goal, (), (), True))


def confirms(obligation: Obligation) -> bool:
    try:
        return obligation.tree is not Leaf.OPEN and all(e.is_confirmed for e in leaves(obligation))
    except TooLarge:
        return False
