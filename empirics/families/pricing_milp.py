"""The paper's pricing problem 24: the set of highest score, as a mixed-integer program."""

import math

import numpy as np

from empirics.families.base import Pricing
from theory.assortment.milp.formulations import pricing_formulation

_TIGHT = {"mip_rel_gap": 1e-8, "mip_abs_gap": 1e-8, "mip_feasibility_tolerance": 1e-8}


def best_set_by_milp(request: Pricing, largest: int) -> tuple[int | None, float | None]:
    """The best set that HiGHS finds before the deadline, and its bound on every set's score."""
    from theory.assortment.milp.highs import run_highs

    rows = [
        ({int(product): float(row[product]) for product in np.flatnonzero(offered)}, float(row[-1]))
        for offered, row in zip(request.offered, request.prices)
    ]
    program = pricing_formulation(request.offered.shape[1], largest, rows)
    if request.deadline.expired:
        return None, None
    answer = run_highs(program, request.deadline, _TIGHT)
    found = None if answer.chosen is None else sum(1 << product for product in answer.chosen)
    return found, answer.bound + 1e-8 if math.isfinite(answer.bound) and found is not None else None
