"""Branch and bound. It chooses the steps; the kernel checks them and keeps the bound."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from theory.assortment.searching.presolve import components, narrow_order, shrink
from theory.assortment.searching.resources import ANNEALING_SWEEPS, ROUND_COST, Search
from theory.assortment.trusted.factors import Scope
from theory.assortment.trusted.kernel import Ceiling, Prices, Problem, highest

if TYPE_CHECKING:
    from theory.assortment.searching.relaxation import Relaxation

MAX_DEPTH = 100
_TRIPLES_PER_PRODUCT = 3
_GREATEST_EFFORT = 2
_WORTH_MORE_EFFORT = 100  # products; a smaller problem is quicker to branch on
_WORTH_PRICING_OUT = 60  # likewise
_LARGEST_PROGRAM = 30_000  # members of large sets; past this, the duals take too long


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
    """Works on one problem until nothing in it can beat `floor` or its own best assortment."""

    def __init__(self, search: Search, problem: Problem, parent: "Node | None" = None) -> None:
        self.search, self.problem = search, problem
        self.best: Found | None = None
        self.on_progress: Callable[[Ceiling, Ceiling], None] = lambda best, bound: None
        self._depth: int = parent._depth if parent else 0
        self.effort: int = min(1, parent.effort) if parent else 1  # 0 once there is a tree
        self._prices: dict[int, int] = dict(parent._prices) if parent else {}
        self.hint: frozenset[int] = parent.hint if parent else frozenset()
        self._given_floor: Ceiling = None
        self._set_aside: Ceiling = None
        self._branches: list[_Branch] = []
        self._triples: set[Scope] = set()
        self._tried: set[tuple[int, frozenset[int]]] = set()
        self._rounds = 0
        self.pool: list[frozenset[int]] = parent.pool if parent else []
        self._is_hard = False  # its tree may not finish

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
                self.offer(self.hint)
            if self.is_over() or self._depth > MAX_DEPTH:
                break
            if has_shrunk and len(groups := components(problem)) > 1:
                self._solve_parts(groups)
                break
            if (product := self._next_branch()) is not None:
                self._branch(product, int(product not in self.hint and not search.is_plain))
        self._collect(wait=True)
        return self.best

    def _next_branch(self) -> int | None:
        """Work on the problem in the way that suits it. Return a product to branch on, if that is next."""
        problem, search = self.problem, self.search
        if self.floor is None and len(problem.rows) > 1:
            return self._examine_rows()
        if search.is_plain:
            return max(problem.scopes, key=search.rank.__getitem__)
        if problem.rows and len(problem.scopes) >= _WORTH_PRICING_OUT and self.floor is not None:
            from theory.assortment.searching.relaxing import price_out

            return price_out(self)
        if self.effort and problem.means and not (problem.rows or self._rounds):
            if order := narrow_order(problem):
                self._eliminate_all(order)
                return None
            if sum(len(mean.gains) for mean in problem.means.values()) <= _LARGEST_PROGRAM:
                self._start_from_duals()
        product = self._tighten()
        if product is not None and self._is_hard and not problem.rows:
            from theory.assortment.searching.relaxing import lower_by_stages

            self._is_hard = False
            lower_by_stages(self)
            return None
        return product

    def _examine_rows(self) -> int | None:
        from theory.assortment.searching.feasibility import examine_rows

        found = examine_rows(self.problem, bool(self.effort), self.search.deadline)
        self.search.spend(ROUND_COST)
        self.problem.bound(found.prices)
        self.offer(found.offered)
        return found.contested if self.floor is None else None

    def _eliminate_all(self, order: list[int]) -> None:
        for product in order:
            if self.search.deadline.expired:
                return self._offer_annealed()
            self.problem.eliminate(product)

    def _offer_annealed(self) -> None:
        from theory.assortment.searching.annealing import improve
        from theory.assortment.searching.layout import Layout

        layout = Layout(self.problem, self._gap())
        self.offer(improve(layout, set(self.hint), ANNEALING_SWEEPS, 0.3, self.search.seed))

    def _start_from_duals(self) -> None:
        from theory.assortment.searching.first_multipliers import shift_by_duals

        self._offer_annealed()
        deadline, self._is_hard = self.search.deadline, True
        shift_by_duals(self.problem, self._gap(), deadline.within(deadline.remaining / 3))

    def solve_relaxed(
        self, prices: Prices, floor: Ceiling, start: frozenset[int], is_new: bool
    ) -> Found | None:
        """Search a copy with the rows priced in, for values above a floor. Its bound holds here too.

        A copy that `is_new` has an objective for which there are no multipliers yet.
        """
        child = Node(self.search, self.problem.relax(prices))
        child._given_floor, child.effort, child.hint = floor, int(is_new), start
        child._is_hard = is_new and bool(self.effort)
        found = child.run()
        child.problem.close()
        return found

    def tighten_from(self, prices: Prices) -> None:
        """Find multipliers once, beginning at these prices, and fix what the bound then allows."""
        self._prices = dict(prices)
        self._tighten()
        self.effort = 0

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
        while not self.is_over() and self.problem.scopes:
            if self.floor is None and len(self.problem.rows) > 1:
                self._examine_rows()
                if self.floor is None:
                    return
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
            self.hint = self.best.offered

    def bound(self) -> Ceiling:
        self._prices = {
            key: price for key, price in self._prices.items() if key in self.problem.rows
        }
        return self.problem.bound(self._prices)

    def is_over(self) -> bool:
        self._collect(wait=False)
        bound, floor = self.bound(), self.floor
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

        search, problem, hint = self.search, self.problem, set(self.hint)
        triples = [triple for triple in self._triples if problem.scopes.keys() >= set(triple)]
        relaxation = Relaxation(problem, self._gap(), self._prices, triples)
        layout, seed = relaxation.layout, search.seed + self._rounds + len(problem.tables)
        sweeps = min(ANNEALING_SWEEPS, 10 * len(layout.products)) * self.effort
        warmth = 0.1 if self._rounds % 4 else 0.3
        annealed = (
            search.start(lambda: improve(layout, hint, sweeps, warmth, seed)) if sweeps else None
        )
        relaxation.run(self.effort, not search.work, search.deadline)
        self._prices = relaxation.apply()
        self.offer(improve(layout, relaxation.leaning(), sweeps // 5, 0.03, seed))
        if annealed:
            self.offer(annealed.result())
        self._rounds += 1
        search.spend(
            (1 + self.effort) * (ROUND_COST + len(layout.scopes) + 4 * len(layout.mean_entries))
        )
        wants_triples = self.effort and not search.deadline.expired
        most = _TRIPLES_PER_PRODUCT * len(layout.products)
        self._triples = relaxation.frustrated_triples(most) if wants_triples else set()
        return relaxation

    def _tighten(self) -> int | None:
        """Tighten while that pays. Return a product to branch on, unless the problem has shrunk."""
        problem = self.problem
        while True:
            before, had_triples, size = self._gap(), bool(self._triples), len(problem.scopes)
            relaxation = self._relax()
            if self.is_over():
                return None
            gap, charges = self._gap(), problem.priced(self._prices).charges
            leaders = relaxation.clear_leaders(gap) if self.floor is not None else []
            losses = problem.losses([(product, 1 - value) for product, value in leaders], charges)
            if probes := [leader for leader, lost in zip(leaders, losses) if lost > gap]:
                problem.bound(self._prices, probes)
                if 10 * len(probes) >= size:
                    return None
                self.bound()
            has_paid = 100 * gap < (90 if self.effort else 60) * before
            if has_paid or (self._triples and not had_triples):
                continue
            if not 0 < self.effort < _GREATEST_EFFORT or size < _WORTH_MORE_EFFORT:
                product = relaxation.most_contested()
                return product if product in problem.scopes else None
            self.effort += 1

    def _branch(self, product: int, value: int) -> None:
        """The new problem takes the less promising value, so that the recursion stays shallow."""
        trail_length, self.effort, self._triples = len(self.problem.trail), 0, set()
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
            node.offer(self.hint)
        ceilings = [node.bound() for node in nodes]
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
