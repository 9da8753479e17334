"""Handing multipliers to the kernel, and fixing the products that its bound then decides."""

from theory.assortment.searching.annealing import improve
from theory.assortment.searching.consensus_rounds import TRIPLES_PER_PRODUCT, Rounds
from theory.assortment.searching.multipliers.relaxation import Relaxation
from theory.assortment.searching.node import Node
from theory.assortment.searching.resources import ANNEALING_SWEEPS, ROUND_COST
from theory.assortment.trusted.factors import Scope
from theory.assortment.trusted.squares import Squares

Leaders = list[tuple[int, int]]  # products, each with the value that it prefers


def apply_consensus(node: Node, rounds: Rounds) -> int | None:
    """Return a product to branch on, unless the problem is over or has shrunk."""
    problem, relaxation = node.problem, rounds.relaxation
    products = relaxation.layout.products
    node.reprice(relaxation.apply(problem))
    squares = relaxation.squares()
    node.offer(improve(relaxation.layout, relaxation.leaning(), 0, 0, node.search.seed))
    if not squares and node.is_over():  # the squares' bound counts even when the time is up
        return None
    leaders = [] if node.search.deadline.expired else relaxation.clear_leaders(rounds.gap)
    has_shrunk = probe(node, leaders, squares)
    if squares and node.is_over():
        return None
    # Under rows nothing can be eliminated, so to start again pays only on a much smaller problem.
    if has_shrunk and (not problem.rows or 2 * len(problem.scopes) < len(products)):
        return None
    contest = dict(zip(products, relaxation.beliefs().contest()))
    return max(problem.scopes, key=contest.__getitem__, default=None)


def descend(node: Node, effort: int, triples: set[Scope]) -> tuple[Relaxation, set[Scope]]:
    """One round of better multipliers, with a look for a better assortment meanwhile.

    The triples become terms of their own. It returns those that the next round should add.
    """
    search, problem, hint = node.search, node.problem, set(node.hint)
    still_open = [triple for triple in triples if problem.scopes.keys() >= set(triple)]
    relaxation = Relaxation(problem, node.gap(), node.prices, still_open)
    layout, seed = relaxation.layout, search.seed + node.rounds + len(problem.tables)
    sweeps = min(ANNEALING_SWEEPS, 10 * len(layout.products)) * effort
    warmth = 0.1 if node.rounds % 4 else 0.3
    annealed = search.start(lambda: improve(layout, hint, sweeps, warmth, seed)) if sweeps else None
    relaxation.run(effort, not search.work, search.deadline)
    node.reprice(relaxation.apply())
    node.offer(improve(layout, relaxation.leaning(), sweeps // 5, 0.03, seed))
    if annealed:
        node.offer(annealed.result())
    node.count_round(
        (1 + effort) * (ROUND_COST + len(layout.scopes) + 4 * len(layout.mean_entries))
    )
    if not effort or search.deadline.expired:
        return relaxation, set()
    return relaxation, relaxation.frustrated_triples(TRIPLES_PER_PRODUCT * len(layout.products))


def probe(node: Node, leaders: Leaders, squares: Squares | None = None) -> bool:
    """Fix each product whose other value loses more than the gap. Say whether they were many."""
    problem, size = node.problem, len(node.problem.scopes)
    probes = _ruled_out(node, leaders, squares) if leaders and node.floor is not None else []
    if probes or squares:
        problem.bound(node.prices, probes, squares)
    if probes and 10 * len(probes) < size:
        node.bound()
    return 10 * len(probes) >= size


def _ruled_out(node: Node, leaders: Leaders, squares: Squares | None) -> Leaders:
    priced = node.problem.priced(node.prices, squares)
    if squares and priced.total < node.goal():  # the squares close the problem as it is
        return []
    losses = node.problem.losses([(product, 1 - value) for product, value in leaders], priced)
    gap = node.gap(priced)
    return [leader for leader, lost in zip(leaders, losses) if lost > gap]
