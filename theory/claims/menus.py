"""Choosing assortments by a condition on S, written in the claim language."""

from collections.abc import Iterable

from theory.claims.cells import NoCells
from theory.claims.evaluator import Evaluator
from theory.claims.parser import parse_formula
from theory.claims.syntax import Claim
from theory.claims.words import Kind
from theory.masks import rows_of, universe_of
from theory.support.errors import InputError, located, quoted
from theory.table import ChoiceTable


def menus_where(condition: str, size: int, assortments: Iterable[int]) -> list[int]:
    """Those of the assortments that are not empty and meet the condition.

    >>> menus_where("len(S) == 2", 3, range(8))
    [3, 5, 6]
    """
    with located("--menus"):
        test = parse_formula(condition, {"S": Kind.SET}, kind=Kind.TRUTH)
        if test.varies:
            raise InputError("the condition may speak of S and N, but not of choices or revenues")
        meets, others = Evaluator(NoCells(size)).compile(test), [0] * Claim(condition, test).slots
        kept = [
            assortment for assortment in assortments if assortment and meets([assortment, *others])
        ]
        if not kept:
            raise InputError(f"no assortment meets {quoted(condition)}")
    return kept


def restricted_to(table: ChoiceTable, condition: str) -> ChoiceTable:
    kept = menus_where(condition, len(table.products), rows_of(table))
    return table.restricted(map(universe_of(table).names, kept))
