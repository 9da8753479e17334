"""Claims treat all products alike, so one instance can stand for all its renamings."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from theory.claims.evaluator import Env, Evaluator
from theory.claims.syntax import Loop
from theory.claims.words import Kind
from theory.subsets import bits

# A partition of the products into groups, within which renaming is allowed.
Groups: TypeAlias = tuple[int, ...]
Orbits: TypeAlias = Callable[[Env, Groups], Iterator[tuple[Groups, int]]]


def one_group(size: int) -> Groups:
    return ((1 << size) - 1,)


def _first(group: int, count: int) -> int:
    return sum(itertools.islice(bits(group), count))


def subset_orbits(groups: Sequence[int]) -> Iterator[tuple[int, int]]:
    """One subset for each way to take so many from each group, with the number it stands for."""
    options = [
        [(_first(g, count), math.comb(g.bit_count(), count)) for count in range(g.bit_count() + 1)]
        for g in groups
    ]
    for parts in itertools.product(*options):
        yield sum(part for part, _ in parts), math.prod(ways for _, ways in parts)


def orbits(evaluator: Evaluator, loops: Sequence[Loop]) -> Orbits:
    """Like `Evaluator.assignments`, but with one combination from each orbit of the renamings.

    With each it yields the groups that the variables leave intact, and the orbit's size. Every set
    in a claim is built from its variables, so a loop's domain is a union of such groups.
    """
    if not loops:
        return lambda env, groups: iter([(groups, 1)])
    loop, inner = loops[0], orbits(evaluator, loops[1:])
    domain, filters = evaluator.compile(loop.domain), list(map(evaluator.compile, loop.filters))

    def each(env: Env, groups: Groups) -> Iterator[tuple[Groups, int]]:
        within = domain(env)
        inside = [group for group in groups if group & within]
        members = ((_first(group, 1), group.bit_count()) for group in inside)
        for value, ways in members if loop.kind is Kind.PRODUCT else subset_orbits(inside):
            env[loop.slot] = value
            if all(condition(env) for condition in filters):
                finer = tuple(part for g in groups for part in (g & value, g & ~value) if part)
                for finest, further in inner(env, finer):
                    yield finest, ways * further

    return each


def swapped(mask: int, first: int, second: int) -> int:
    """The set with two products exchanged."""
    return mask if bool(mask & first) == bool(mask & second) else mask ^ first ^ second


def cell_orbit(cell: tuple[int, int], groups: Groups) -> tuple[int, ...]:
    """A key that two cells share exactly when a renaming within the groups maps one to the other."""
    choice, assortment = cell
    home = next((group for group in groups if group & choice), 0)
    return (home, *((group & assortment).bit_count() for group in groups))
