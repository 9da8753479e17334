"""Branch and bound. It chooses the steps; the kernel checks them and keeps the bound."""

import gc
import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from theory.assortment.searching.presolve import components, shrink
from theory.assortment.trusted.factors import Scope
from theory.assortment.trusted.kernel import Ceiling, Problem, highest
from theory.support.deadline import Deadline

if TYPE_CHECKING:
    from theory.assortment.searching.relaxation import Relaxation

MAX_DEPTH = 100
_RARE_COLLECTION = 500_000
_ANNEALING_SWEEPS = 1000
_TRIPLES_PER_PRODUCT = 3
_ROUND_COST = 200  # what a round costs beyond its terms
_GREATEST_EFFORT = 2
_WORTH_MORE_EFFORT = 100  # products; a smaller problem is quicker to branch on


@dataclass(frozen=True)
class Found:
    """A feasible assortment of a problem's products, with its value."""

    value: int
    offered: frozenset[int]


class _Branch(NamedTuple):
    """A case that was handed on. `outcome` is its best assortment and its final ceiling."""

    trail_length: int
    first_ceiling: Ceiling
    outcome: "Future[tuple[Found | None, Ceiling]]"


class Search:
    """What all nodes share. With `is_plain`, they use blocks and dominance but no multipliers."""

    def __init__(
        self, rank: dict[int, int], deadline: Deadline, seed: int, threads: int, is_plain: bool
    ) -> None:
        self.rank, self.deadline, self.seed, self.is_plain = rank, deadline, seed, is_plain
        self.work, self.work_limit = 0, math.inf
        self._pool = ThreadPoolExecutor(max(1, threads - 1))
        self._spare = threading.Semaphore(threads - 1)

    def __enter__(self) -> Self:
        # The search makes millions of small lists, and collecting as usual takes a third of its time.
        self._thresholds = gc.get_threshold()
        gc.set_threshold(_RARE_COLLECTION)
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is not None:
            self.deadline.cancel()
        self._pool.shutdown()
        if self._thresholds[0] != _RARE_COLLECTION:  # else a search in another thread restores them
            gc.set_threshold(*self._thresholds)

    def spend(self, work: int) -> None:
        self.work += work
        if self.work >= self.work_limit:
            self.deadline.cancel()

    def start(self, task: Callable[[], Any]) -> "Future[Any]":
        """Run a task on a spare core if there is one, and otherwise now."""
        if self._spare.acquire(blocking=False):
            future = self._pool.submit(task)
            future.add_done_callback(lambda _: self._spare.release())
        else:
            future = Future()
            future.set_result(task())
        return future


class Node:
    """Works on one problem until nothing in it can beat `floor` or its own best assortment."""

    def __init__(self, search: Search, problem: Problem, parent: "Node | None" = None) -> None:
        self.search, self.problem = search, problem
        self.best: Found | None = None
        self.on_progress: Callable[[Ceiling, Ceiling], None] = lambda best, bound: None
        self._depth: int = parent._depth if parent else 0
        self._effort: int = min(1, parent._effort) if parent else 1  # 0 once there is a tree
        self._prices: dict[int, int] = dict(parent._prices) if parent else {}
        self._hint: frozenset[int] = parent._hint if parent else frozenset()
        self._given_floor: Ceiling = None
        self._set_aside: Ceiling = None
        self._branches: list[_Branch] = []
        self._triples: set[Scope] = set()
        self._tried: set[tuple[int, frozenset[int]]] = set()
        self._rounds = 0

    @property
    def _best_value(self) -> Ceiling:
        return self.best.value if self.best else None

    @property
    def floor(self) -> Ceiling:
        return highest([self._given_floor, self._best_value])

    def run(self) -> Found | None:
        problem, search, size = self.problem, self.search, -1
        while True:
            if has_shrunk := len(problem.scopes) != size:
                shrink(problem, search.rank, not search.is_plain, search.deadline)
                size = len(problem.scopes)
                self.offer(self._hint)
            if self._is_over() or self._depth > MAX_DEPTH:
                break
            if has_shrunk and len(groups := components(problem)) > 1:
                self._solve_parts(groups)
                break
            if search.is_plain:
                self._branch(max(problem.scopes, key=search.rank.__getitem__), 0)
            elif (product := self._tighten()) is not None:
                self._branch(product, int(product not in self._hint))
        self._collect(wait=True)
        return self.best

    def offer(self, offered: frozenset[int] | set[int]) -> None:
        """Take an assortment of the open products as the best so far, if it is."""
        problem, chosen = self.problem, frozenset(offered & self.problem.scopes.keys())
        if (len(problem.scopes), chosen) in self._tried:
            return
        self._tried.add((len(problem.scopes), chosen))
        loads = (
            (sum(row.factors.get(p, 0) for p in chosen), row.limit) for row in problem.rows.values()
        )
        if problem.is_feasible and all(load <= limit for load, limit in loads):
            self._accept(Found(problem.value_ignoring_rows(set(chosen)), chosen))

    def find_multipliers(self) -> None:
        """Tighten the bound, and leave the rest to the caller."""
        while not self._is_over() and self.problem.scopes:
            before = self._gap()
            self._relax()
            if self._rounds > 1 and 10 * self._gap() > 9 * before:
                break

    def _accept(self, found: Found | None, trail_length: int | None = None) -> None:
        if found and (self.best is None or found.value > self.best.value):
            offered = set(found.offered)
            for product, scope, values in reversed(self.problem.trail[:trail_length]):
                pattern = sum(1 << place for place, other in enumerate(scope) if other in offered)
                if values[pattern]:
                    offered.add(product)
            self.best = Found(found.value, frozenset(offered))
            self._hint = self.best.offered

    def _bound(self) -> Ceiling:
        self._prices = {
            key: price for key, price in self._prices.items() if key in self.problem.rows
        }
        return self.problem.bound(self._prices)

    def _is_over(self) -> bool:
        self._collect(wait=False)
        bound, floor = self._bound(), self.floor
        self._report(self._best_value, bound)
        is_beaten = bound is None or (floor is not None and bound <= floor)
        return is_beaten or self.search.deadline.expired

    def _report(self, best: Ceiling, bound: Ceiling) -> None:
        running = (branch.first_ceiling for branch in self._branches)
        self.on_progress(best, highest([bound, self.floor, self._set_aside, *running]))

    def _gap(self) -> int:
        """How far the terms' maxima must fall for the problem to close."""
        unit = self.problem.unit
        floor = self.problem.lowest() - unit if self.floor is None else self.floor
        return max(self.problem.priced(self._prices).total - floor - unit, 0) + unit // 2

    def _relax(self) -> "Relaxation":
        """Improve the multipliers, and look for a better assortment meanwhile."""
        from theory.assortment.searching.annealing import improve
        from theory.assortment.searching.relaxation import Relaxation

        search, problem, hint = self.search, self.problem, set(self._hint)
        triples = [triple for triple in self._triples if problem.scopes.keys() >= set(triple)]
        relaxation = Relaxation(problem, self._gap(), self._prices, triples)
        layout, seed = relaxation.layout, search.seed + self._rounds + len(problem.tables)
        sweeps = min(_ANNEALING_SWEEPS, 10 * len(layout.products)) * self._effort
        warmth = 0.1 if self._rounds % 4 else 0.3
        annealed = (
            search.start(lambda: improve(layout, hint, sweeps, warmth, seed)) if sweeps else None
        )
        relaxation.run(self._effort, not search.work, search.deadline)
        self._prices = relaxation.apply()
        self.offer(improve(layout, relaxation.leaning(), sweeps // 5, 0.03, seed))
        if annealed:
            self.offer(annealed.result())
        self._rounds += 1
        search.spend(
            (1 + self._effort) * (_ROUND_COST + len(layout.scopes) + 4 * len(layout.mean_entries))
        )
        wants_triples = self._effort and not search.deadline.expired
        most = _TRIPLES_PER_PRODUCT * len(layout.products)
        self._triples = relaxation.frustrated_triples(most) if wants_triples else set()
        return relaxation

    def _tighten(self) -> int | None:
        """Tighten while that pays. Return a product to branch on, unless the problem has shrunk."""
        problem = self.problem
        while True:
            before, had_triples, size = self._gap(), bool(self._triples), len(problem.scopes)
            relaxation = self._relax()
            if self._is_over():
                return None
            gap, charges = self._gap(), problem.priced(self._prices).charges
            leaders = relaxation.clear_leaders(gap) if self.floor is not None else []
            losses = problem.losses([(product, 1 - value) for product, value in leaders], charges)
            if probes := [leader for leader, lost in zip(leaders, losses) if lost > gap]:
                problem.bound(self._prices, probes)
                if 10 * len(probes) >= size:
                    return None
                self._bound()
            has_paid = 100 * gap < (90 if self._effort else 60) * before
            if has_paid or (self._triples and not had_triples):
                continue
            if not 0 < self._effort < _GREATEST_EFFORT or size < _WORTH_MORE_EFFORT:
                product = relaxation.most_contested()
                return product if product in problem.scopes else None
            self._effort += 1

    def _branch(self, product: int, value: int) -> None:
        """The new problem takes the less promising value, so that the recursion stays shallow."""
        trail_length, self._effort, self._triples = len(self.problem.trail), 0, set()
        child = Node(self.search, self.problem.branch(product, value), self)
        child._depth, child._given_floor = self._depth + 1, self.floor

        def solve_child() -> tuple[Found | None, Ceiling]:
            found = child.run()
            child.problem.close()
            return found, child.problem.ceiling()

        ceiling = child.problem.ceiling()
        self._branches.append(_Branch(trail_length, ceiling, self.search.start(solve_child)))

    def _collect(self, wait: bool) -> None:
        for branch in [branch for branch in self._branches if wait or branch.outcome.done()]:
            found, ceiling = branch.outcome.result()
            self._accept(found, branch.trail_length)
            self._set_aside = highest([self._set_aside, ceiling])
            self._branches.remove(branch)

    def _solve_parts(self, groups: list[list[int]]) -> None:
        nodes = [Node(self.search, part, self) for part in self.problem.split(groups)]
        for node in nodes:
            node.offer(self._hint)
        ceilings = [node._bound() for node in nodes]
        if None in ceilings:
            return
        bound = self.problem.constant + sum(filter(None, ceilings))
        for node, ceiling in zip(nodes, ceilings):
            others = bound - (ceiling or 0)
            node._depth += bool(self._depth)
            node._given_floor = None if self.floor is None else self.floor - others
            node.on_progress = self._part_reporter(node, nodes, others)
            node.run()
            node.problem.close()
            if (ceiling := node.problem.ceiling()) is None:
                return
            bound = others + ceiling
            if self.floor is not None and bound <= self.floor:
                break
        if (value := self._combined(nodes)) is not None:
            self._accept(
                Found(value, frozenset().union(*(n.best.offered for n in nodes if n.best)))
            )

    def _combined(self, nodes: list["Node"]) -> Ceiling:
        values = [node.best.value for node in nodes if node.best]
        return self.problem.constant + sum(values) if len(values) == len(nodes) else None

    def _part_reporter(
        self, node: "Node", nodes: list["Node"], others: int
    ) -> Callable[[Ceiling, Ceiling], None]:
        def report(_: Ceiling, bound: Ceiling) -> None:
            if node is nodes[-1] and not self._depth:
                best = highest([self._best_value, self._combined(nodes)])
                self._report(best, None if bound is None else others + bound)

        return report
