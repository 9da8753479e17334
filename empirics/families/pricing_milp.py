"""The paper's pricing problem 24: the set of highest score, as a mixed-integer program."""

import math
from typing import Any

import numpy as np

from empirics.families.base import Pricing
from theory.assortment.milp.linear_model import LinearModel

_TIGHT = {"mip_rel_gap": 1e-8, "mip_abs_gap": 1e-8, "mip_feasibility_tolerance": 1e-8}


def best_set_by_milp(request: Pricing, largest: int) -> tuple[int | None, float | None]:
    """The best set that HiGHS finds before the deadline, and its bound on every set's score."""
    from theory.assortment.milp.highs import run_highs

    size = request.offered.shape[1]
    program = LinearModel.over_products(size)
    program.at_most(dict.fromkeys(range(size), 1), largest)
    for offered, row in zip(request.offered, request.prices):
        prices: Any = row.tolist()
        level, misses = program.variable("h"), program.variable("z", prices[-1])
        shares = {
            int(product): program.variable("u", prices[product])
            for product in np.flatnonzero(offered)
        }
        for product, share in shares.items():
            program.at_most({share: 1, level: -1}, 0)
            program.at_most({share: 1, product: -1}, 0)
            program.at_most({level: 1, product: 1, share: -1}, 1)
            program.at_most({misses: 1, product: 1}, 1)
        program.equal(dict.fromkeys([misses, *shares.values()], 1), 1)
    if request.deadline.expired:
        return None, None
    answer = run_highs(program, request.deadline, _TIGHT)
    found = None if answer.chosen is None else sum(1 << product for product in answer.chosen)
    return found, answer.bound + 1e-8 if math.isfinite(answer.bound) and found is not None else None
