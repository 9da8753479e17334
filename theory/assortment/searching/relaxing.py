"""Two ways to bound a problem by solving relaxed copies of it."""

from typing import TYPE_CHECKING

from theory.assortment.searching.annealing import improve
from theory.assortment.searching.pricing import QUICK_SWEEPS, Pricing
from theory.assortment.searching.resources import ANNEALING_SWEEPS, ROUND_COST

if TYPE_CHECKING:
    from theory.assortment.searching.search import Node

_POOL_SIZE = 30
_LAST_STAGE = 10  # the stages end at this fraction of the first gap
_CHEAP_STAGE = 30  # work for each table


def price_out(node: "Node") -> int | None:
    """Solve the problem with its rows priced in, where products can be settled and eliminated.

    If a gap remains at the best prices, return a product to branch on.
    """
    problem, search = node.problem, node.search
    pricing = Pricing(problem, problem.priced({}).total - problem.lowest() + 1, search.seed)
    for offered in [node.hint, *node.pool]:
        pricing.add(offered)
    pricing.search(QUICK_SWEEPS, search.deadline)
    sweeps, starts = (ANNEALING_SWEEPS, 4) if node.effort else (ANNEALING_SWEEPS // 5, 2)
    while True:
        pricing.search(sweeps, search.deadline)
        search.spend(ROUND_COST + len(problem.tables) + 4 * len(problem.means))
        for seed, start in enumerate(pricing.leaders(starts), search.seed):
            node.offer(start)
            if not search.deadline.expired:
                node.offer(improve(pricing.layout, set(start), sweeps, 0.05, seed))
        if pricing.add(node.hint):
            pricing.search(0, search.deadline)
        found = node.solve_relaxed(pricing.prices(), node.floor, pricing.leaders(1)[0], is_new=True)
        node.offer(found.offered if found else set())
        if node.is_over():
            return None
        if not (found and pricing.add(found.offered)):
            break
    node.pool = pricing.leaders(_POOL_SIZE)
    if node.effort:
        node.tighten_from(pricing.prices())
        return None
    contested = pricing.contested()
    return min(problem.scopes) if contested is None else contested


def lower_by_stages(node: "Node") -> None:
    """Refute ever lower values, each by a tree of its own, in a problem without rows.

    One tree that is cut short proves next to nothing, so this is what a time limit needs.
    """
    quarters, first_gap = 2, (node.bound() or 0) - (node.floor or 0)
    while not node.is_over():
        floor, work = node.floor or 0, node.search.work
        margin = ((node.bound() or 0) - floor) * quarters // 4
        if margin <= first_gap // _LAST_STAGE + node.problem.unit:
            return
        found = node.solve_relaxed({}, floor + margin, node.hint, is_new=False)
        node.offer(found.offered if found else set())
        is_cheap = node.search.work - work < _CHEAP_STAGE * (1 + len(node.problem.tables))
        quarters = 2 if is_cheap else 3
