"""The smallest instance of a diagram that fails, with whole numbers of products."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from theory.explore.counterexample import Counterexample
from theory.explore.every_size.algebra.asking import Translation
from theory.explore.every_size.algebra.expressions import Domain, Formula, comparison, number
from theory.explore.every_size.algebra.proof import Fact
from theory.explore.every_size.venn.diagram import Diagram
from theory.explore.every_size.venn.solutions import Solution, tidy
from theory.support.deadline import Deadline
from theory.support.z3_queries import decide

MAX_EXACT_BINOMIAL = 64
_MAX_ALIKE = 12
_EXTRA_SECONDS = 1


class WholeSearch:
    def __init__(self, diagram: Diagram, deadline: Deadline) -> None:
        self._diagram, self._deadline, self._exact_up_to = diagram, deadline, 0
        self._translation, self.obligation = Translation(is_whole=True), diagram.obligation
        self.constraints = self._translation.failure(self.obligation)
        has_reals = any(u.value.domain is Domain.REAL for u in diagram.regions.unknowns.values())
        self._engines = ("",) if has_reals else ("", "QF_NIA")

    def _solution(self, more: Iterable[Formula], deadline: Deadline) -> Any:
        """A `Solution`; `False` if there is none, and `None` if Z3 cannot tell."""
        query = [*self.constraints, *self._translation.constraints(more)]
        answer, model = decide(query, deadline, self._engines)
        return (
            Solution(self._diagram, partial(self._translation.value, model)) if answer else answer
        )

    def is_impossible(self) -> bool:
        return self._solution([], self._deadline) is False

    def smallest(
        self, most: int, confirmed: Callable[[Solution], Counterexample | None]
    ) -> tuple[Counterexample | None, int]:
        """A counterexample of at most this size, and a size below which there is none."""
        least = 1
        while True:
            solution, least = self._bisected(least, most)
            if solution is None or self._diagram.task.marks[1:]:
                return None, least
            if found := next(filter(None, map(confirmed, self._candidates(solution))), None):
                return found, least
            if not self._refine(solution.size):
                return None, least

    def _bisected(self, least: int, most: int) -> tuple[Solution | None, int]:
        best = None
        while least <= most:
            middle = most if best is None else (least + most) // 2
            is_small = comparison(self._diagram.size, "<=", number(middle))
            if (found := self._solution([is_small], self._deadline)) is None:
                break
            if found is False:
                least = middle + 1
            else:
                best, most = found, found.size - 1
        return best, least

    def _candidates(self, solution: Solution) -> Iterator[Solution]:
        """Totals need not come from any real products, unless those of each region are alike."""
        totals, size = self._diagram.totals, solution.size
        is_as_large = comparison(self._diagram.size, "==", number(size))
        alike = list(totals.alike(min(size, _MAX_ALIKE)))
        for wishes in (list(tidy(self._diagram)), None, []):
            if wishes is None:
                yield solution
            elif wishes or (alike and size <= _MAX_ALIKE):
                turn = self._deadline.within(_EXTRA_SECONDS)
                yield from filter(None, [self._solution([is_as_large, *alike, *wishes], turn)])

    def _refine(self, size: int) -> bool:
        """Make the binomials exact, to beyond this size; say if that added anything."""
        binomials, first = self._diagram.binomials, self._diagram.obligation
        if not binomials.known or not self._exact_up_to < size <= MAX_EXACT_BINOMIAL:
            return False
        self._exact_up_to = min(2 * size, MAX_EXACT_BINOMIAL)
        exact = (Fact(each, "a binomial's value") for each in binomials.exact(self._exact_up_to))
        self.obligation = replace(first, facts=(*first.facts, *exact))
        self.constraints = self._translation.failure(self.obligation)
        return True
