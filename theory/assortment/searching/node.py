"""One problem of the search, with the best assortment and the prices that are known for it."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from typing import NamedTuple

from theory.assortment.searching.resources import Search
from theory.assortment.trusted.kernel import Ceiling, Priced, Problem, highest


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


class Node:
    """Its work is over when nothing in the problem can beat `floor`.

    Attributes
    ----------
    hint
        The best assortment of this node or else of an ancestor. Annealing starts from it, and the
        tree tries its values first.
    given_floor
        What an assortment must beat to matter outside this node.
    rounds
        How many rounds of multipliers it has had.
    """

    def __init__(self, search: Search, problem: Problem, parent: "Node | None" = None) -> None:
        self.search, self.problem = search, problem
        self.best: Found | None = None
        self.given_floor: Ceiling = None
        self.on_progress: Callable[[Ceiling, Ceiling], None] = lambda best, bound: None
        self.prices: dict[int, int] = dict(parent.prices) if parent else {}
        self.hint: frozenset[int] = parent.hint if parent else frozenset()
        self.rounds = 0
        self._set_aside: Ceiling = None
        self._branches: list[_Branch] = []
        self._tried: set[tuple[int, frozenset[int]]] = set()

    @property
    def best_value(self) -> Ceiling:
        return self.best.value if self.best else None

    @property
    def floor(self) -> Ceiling:
        return highest([self.given_floor, self.best_value])

    def heir(self, problem: Problem) -> "Node":
        """A node for a case of this problem, which must beat what this one has."""
        heir = Node(self.search, problem, self)
        heir.given_floor = self.floor
        return heir

    def relaxed(self, prices: dict[int, int], hint: frozenset[int]) -> "Node":
        """A node for a copy with the rows priced in. Once that is closed, its bound holds here."""
        relaxed = Node(self.search, self.problem.relax(prices))
        relaxed.given_floor, relaxed.hint = self.floor, hint
        return relaxed

    def reprice(self, prices: Mapping[int, int]) -> None:
        self.prices = dict(prices)

    def count_round(self, work: int) -> None:
        self.rounds += 1
        self.search.spend(work)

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
            self.accept(Found(problem.value_ignoring_rows(set(chosen)), chosen))

    def accept(self, found: Found | None, trail_length: int | None = None) -> None:
        """Complete a better assortment with the products that were closed before it was sought."""
        if found and (self.best is None or found.value > self.best.value):
            offered = set(found.offered)
            for product, scope, values in reversed(self.problem.trail[:trail_length]):
                pattern = sum(1 << place for place, other in enumerate(scope) if other in offered)
                if values[pattern]:
                    offered.add(product)
            self.best = Found(found.value, frozenset(offered))
            self.hint = self.best.offered

    def bound(self) -> Ceiling:
        self.prices = {key: price for key, price in self.prices.items() if key in self.problem.rows}
        return self.problem.bound(self.prices)

    def is_over(self) -> bool:
        self.collect(wait=False)
        bound, floor = self.bound(), self.floor
        self.report(self.best_value, bound)
        is_beaten = bound is None or (floor is not None and bound <= floor)
        return is_beaten or self.search.deadline.expired

    def report(self, best: Ceiling, bound: Ceiling) -> None:
        running = (branch.first_ceiling for branch in self._branches)
        self.on_progress(best, highest([bound, self.floor, self._set_aside, *running]))

    def goal(self) -> int:
        """A bound below this closes the problem."""
        return self.problem.lowest() if self.floor is None else self.floor + self.problem.unit

    def gap(self, priced: Priced | None = None) -> int:
        """How far the terms' maxima must fall for the problem to close."""
        total = (priced or self.problem.priced(self.prices)).total
        return max(total - self.goal(), 0) + self.problem.unit // 2

    def hand_on(self, child: "Node", trail_length: int, solve: Callable[[], object]) -> None:
        """Have a branch solved, on a spare core if there is one."""

        def outcome() -> tuple[Found | None, Ceiling]:
            solve()
            child.problem.close()
            return child.best, child.problem.ceiling()

        ceiling = child.problem.ceiling()
        self._branches.append(_Branch(trail_length, ceiling, self.search.start(outcome)))

    def collect(self, wait: bool) -> None:
        for branch in [branch for branch in self._branches if wait or branch.outcome.done()]:
            found, ceiling = branch.outcome.result()
            self.accept(found, branch.trail_length)
            self._set_aside = highest([self._set_aside, ceiling])
            self._branches.remove(branch)
