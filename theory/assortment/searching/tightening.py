"""Lowering a node's bound by multipliers while that pays, and fixing what the bound then allows.

`by_consensus` and `by_descent` return a product to branch on, unless the problem has shrunk.
"""

from typing import TYPE_CHECKING

from theory.assortment.searching.annealing import improve
from theory.assortment.searching.consensus_rounds import TRIPLES_PER_PRODUCT, Rounds
from theory.assortment.searching.multipliers.relaxation import Relaxation
from theory.assortment.searching.resources import ANNEALING_SWEEPS, ROUND_COST
from theory.assortment.trusted.squares import Squares

if TYPE_CHECKING:
    from theory.assortment.searching.search import Node

Leaders = list[tuple[int, int]]  # products, each with the value that it prefers

_GREATEST_EFFORT = 2
_WORTH_MORE_EFFORT = 100  # products; a smaller problem is quicker to branch on


def by_consensus(node: "Node") -> int | None:
    problem, rounds = node.problem, Rounds.run_for(node)
    if rounds is None:
        node.needs_precision = True
        return None
    relaxation, products = rounds.relaxation, rounds.relaxation.layout.products
    if node.search.deadline.expired and not node.effort:  # one node of a tree is not worth the wait
        return None
    node.prices, squares = relaxation.apply(problem), relaxation.squares()
    node.moments, node.vectors = relaxation.moments, relaxation.vectors
    node.offer(improve(relaxation.layout, relaxation.leaning(), 0, 0, node.search.seed))
    if not squares and node.is_over():  # the squares' bound counts even when the time is up
        return None
    leaders = [] if node.search.deadline.expired else relaxation.clear_leaders(rounds.gap)
    has_shrunk = _probe(node, leaders, squares)
    if squares and node.is_over():
        return None
    # Under rows nothing can be eliminated, so to start again pays only on a much smaller problem.
    if has_shrunk and (not problem.rows or 2 * len(problem.scopes) < len(products)):
        return None
    contest = dict(zip(products, relaxation.beliefs().contest()))
    return max(problem.scopes, key=contest.__getitem__, default=None)


def by_descent(node: "Node") -> int | None:
    problem = node.problem
    while True:
        before, had_triples, size = node.gap(), bool(node.triples), len(problem.scopes)
        relaxation = descend(node)
        if node.is_over():
            return None
        gap = node.gap()
        if _probe(node, relaxation.clear_leaders(gap)):
            return None
        has_paid = 100 * gap < (90 if node.effort else 60) * before
        if has_paid or (node.triples and not had_triples):
            continue
        if not 0 < node.effort < _GREATEST_EFFORT or size < _WORTH_MORE_EFFORT:
            product = relaxation.layout.products[int(relaxation.beliefs.contest().argmax())]
            return product if product in problem.scopes else None
        node.effort += 1


def descend(node: "Node") -> Relaxation:
    """One round of better multipliers, with a look for a better assortment meanwhile."""
    search, problem, hint = node.search, node.problem, set(node.hint)
    triples = [triple for triple in node.triples if problem.scopes.keys() >= set(triple)]
    relaxation = Relaxation(problem, node.gap(), node.prices, triples)
    layout, seed = relaxation.layout, search.seed + node.rounds + len(problem.tables)
    sweeps = min(ANNEALING_SWEEPS, 10 * len(layout.products)) * node.effort
    warmth = 0.1 if node.rounds % 4 else 0.3
    annealed = search.start(lambda: improve(layout, hint, sweeps, warmth, seed)) if sweeps else None
    relaxation.run(node.effort, not search.work, search.deadline)
    node.prices = relaxation.apply()
    node.offer(improve(layout, relaxation.leaning(), sweeps // 5, 0.03, seed))
    if annealed:
        node.offer(annealed.result())
    node.rounds += 1
    search.spend(
        (1 + node.effort) * (ROUND_COST + len(layout.scopes) + 4 * len(layout.mean_entries))
    )
    wants_triples = node.effort and not search.deadline.expired
    most = TRIPLES_PER_PRODUCT * len(layout.products)
    node.triples = relaxation.frustrated_triples(most) if wants_triples else set()
    return relaxation


def _probe(node: "Node", leaders: Leaders, squares: Squares | None = None) -> bool:
    """Fix each product whose other value loses more than the gap. Say whether they were many."""
    problem, size = node.problem, len(node.problem.scopes)
    probes = _ruled_out(node, leaders, squares) if leaders and node.floor is not None else []
    if probes or squares:
        problem.bound(node.prices, probes, squares)
    if probes and 10 * len(probes) < size:
        node.bound()
    return 10 * len(probes) >= size


def _ruled_out(node: "Node", leaders: Leaders, squares: Squares | None) -> Leaders:
    priced = node.problem.priced(node.prices, squares)
    if squares and priced.total < node.goal():  # the squares close the problem as it is
        return []
    losses = node.problem.losses([(product, 1 - value) for product, value in leaders], priced)
    gap = node.gap(priced)
    return [leader for leader, lost in zip(leaders, losses) if lost > gap]
