"""`rum`: a customer ranks some products above buying nothing, and buys the best that is offered."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, ClassVar

from theory.choice_model import ChoiceModel
from theory.claims.cells import RankingCells
from theory.classes.base import Mixture
from theory.classic import RankingModel
from theory.subsets import bits
from theory.universe import Universe, default_names


@cache
def _single_rankings(size: int) -> tuple[RankingCells, ...]:
    products = list(bits((1 << size) - 1))
    orders = (itertools.permutations(products, length) for length in range(size + 1))
    return tuple(RankingCells(size, order) for order in sorted(itertools.chain(*orders)))


class Rankings(Mixture):
    """Its claim is linear, and far shorter than its list of types. So it needs no parameters."""

    name = each_type_meets = "rum"
    claim = "block_marschak"
    meaning = "Random utility models, by Falmagne's theorem."
    source = "Falmagne, A representation theorem for finite random scale systems, 1978"
    is_standard = is_reserved = True
    theorem = "Falmagne's theorem"
    declarations = """
        C: mixed[set]
        above: mixed[order]
        def P(j, S): return 1 if j in C and C & S & above(j) == {} else 0
    """
    formulas: ClassVar = {
        "P0": "1 if C & S == {} else 0",
        "H0": "1 if C == N - S else 0",
        "H": "(1 if j in S else -1) if j in C and C & above(j) == N - S - {j} else 0",
    }
    one_customer = (
        "Take one ranking: above(j) are the products before j, and C those before buying nothing."
    )

    def type_count(self, size: int) -> int:
        return sum(math.perm(size, length) for length in range(size + 1))

    def types(self, size: int) -> Sequence[RankingCells]:
        return _single_rankings(size)

    def strategy(self, least: int, most: int) -> Any:
        from theory.strategies import random_utility_tables

        return random_utility_tables(least, most)

    def cells_of(self, size: int, values: Mapping[str, Any]) -> RankingCells:
        return RankingCells(size, [each for each in values["above"] if each & values["C"]])

    def witness_of_cells(self, cells: RankingCells) -> tuple[ChoiceModel, dict[str, Any]]:
        universe = Universe(default_names(cells.size))
        ranking = tuple(name for product in cells.order for name in universe.names(product))
        return RankingModel(universe.products, {ranking: 1}), {"ranking": ranking}


RANKINGS = Rankings()
