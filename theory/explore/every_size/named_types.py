"""Under `csm` or `rum`, a linear clause about k named products is tried on every type of k products.

Restricted to fewer products, a mixture of sets or of rankings is again one.
"""

import itertools
import math
from functools import lru_cache

from theory.claims.cells import ModelCells, RankingCells
from theory.claims.evaluator import COMPARE, Cells
from theory.claims.syntax import Clause, Kind
from theory.explore.by_size.grounding import Grounder
from theory.explore.by_size.terms import Atom, Cell, Formula, Linear, conjuncts
from theory.explore.every_size.locality import beyond_named
from theory.explore.every_size.prover import Attempt, Prover
from theory.masks import model_from_masks
from theory.subsets import bits
from theory.support.deadline import Deadline, OutOfTime
from theory.support.exact import Scalar
from theory.universe import default_names

MAX_TYPES = 2_000


def type_count(name: str, size: int) -> int:
    return 1 << size if name == "csm" else sum(math.perm(size, k) for k in range(size + 1))


@lru_cache(32)
def single_types(name: str, size: int) -> tuple[Cells, ...]:
    """The consideration sets of `csm`; or for `rum`, the rankings down to no purchase."""
    if name == "csm":
        names = default_names(size)
        return tuple(ModelCells(model_from_masks(names, {mask: 1})) for mask in range(1 << size))
    products = list(bits((1 << size) - 1))
    orders = (itertools.permutations(products, length) for length in range(size + 1))
    return tuple(RankingCells(size, order) for order in sorted(itertools.chain(*orders)))


@lru_cache(4096)
def _at_each_type(name: str, size: int, cell: Cell) -> list[Scalar]:
    return [cells.probability(*cell) for cells in single_types(name, size)]


class NamedTypes(Prover):
    method = "every type on the named products"

    def fits_assumptions(self) -> bool:
        return self.question.assumes("csm") or self.question.assumes("rum")

    @property
    def _class(self) -> str:
        return "csm" if self.question.assumes("csm") else "rum"

    def rests_on(self) -> tuple[str, ...]:
        theorem = "Theorem 3.7" if self._class == "csm" else "Falmagne's theorem"
        return (
            f"By {theorem} the table is a mixture of types, and it stays one when restricted to "
            "the products that the claim names.",
            "A linear condition holds for a mixture if it holds for each of its types.",
        )

    def obstacle(self, clause: Clause) -> str | None:
        if type_count(self._class, clause.count(Kind.PRODUCT)) > MAX_TYPES:
            return "it names too many products"
        return beyond_named(clause)

    def attempt(self, clause: Clause, deadline: Deadline) -> Attempt:
        claim, cases, checked = clause.as_claim(), [], 0
        for size in range(1, max(1, clause.count(Kind.PRODUCT)) + 1):
            try:
                instances = list(Grounder(size, deadline).instances(claim, ((1 << size) - 1,)))
            except OutOfTime:
                return Attempt()
            checked += len(instances)
            if not all(self._holds(part, size) for each in instances for part in conjuncts(each)):
                return Attempt(queries=checked)
            if instances:
                types = type_count(self._class, size)
                cases.append(f"n = {size}: it holds, by exact arithmetic, for all {types} types.")
        return Attempt(True, checked, cases=cases, are_cases_whole=True)

    def _holds(self, formula: Formula, size: int) -> bool:
        if not (isinstance(formula, Atom) and isinstance(formula.term, Linear)):
            return False
        columns = [
            [factor * value for value in _at_each_type(self._class, size, cell)]
            for cell, factor in formula.term.terms
        ]
        return all(COMPARE[formula.relation](sum(parts), 0) for parts in zip(*columns))
