"""Choosing assortments by a condition on S, written in the claim language."""

from collections.abc import Iterable

from theory.claims.cells import NoCells
from theory.claims.evaluator import Evaluator
from theory.claims.parser import parse
from theory.claims.source import one_line
from theory.masks import rows_of, universe_of
from theory.support.errors import InputError, located, quoted
from theory.table import ChoiceTable


def menus_where(condition: str, size: int, assortments: Iterable[int]) -> list[int]:
    """Those of the assortments that are not empty and meet the condition.

    >>> menus_where("len(S) == 2", 3, range(8))
    [3, 5, 6]
    """
    with located("--menus"):
        claim = parse(f"all(({one_line(condition)}) for S in subsets(N))", [])
        if claim.root.varies:
            raise InputError("the condition may speak of S and N, but not of choices or revenues")
        meets = Evaluator(NoCells(size)).compile(claim.root.args[1])
        env, kept = [0] * claim.slots, []
        for assortment in filter(None, assortments):
            env[claim.root.loops[0].slot] = assortment
            if meets(env):
                kept.append(assortment)
        if not kept:
            raise InputError(f"no assortment meets {quoted(condition)}")
    return kept


def restricted_to(table: ChoiceTable, condition: str) -> ChoiceTable:
    kept = menus_where(condition, len(table.products), rows_of(table))
    return table.restricted(map(universe_of(table).names, kept))
