"""Under `csm`, a convex clause holds for every model if it holds for every single type."""

import math
from functools import cached_property
from typing import Any, ClassVar

from theory.claims.cells import ModelCells
from theory.claims.syntax import Clause
from theory.claims.words import Reads
from theory.classes import CONSIDERATION, ModelClass
from theory.explore.every_size.counting import CountingProver
from theory.explore.every_size.diagram import TYPE, Diagram, Layout
from theory.explore.every_size.fragment import beyond_counting, not_convex
from theory.explore.every_size.ratio import Ratio
from theory.explore.every_size.venn import Members, Scope
from theory.masks import model_from_masks
from theory.support.exact import to_fast
from theory.support.z3_terms import Term, all_of, any_of, choice, implication, negation
from theory.universe import default_names

MAX_EXACT_BINOMIAL = 64

MIXING = "A convex condition holds for every model if it holds for every single type."
REGIONS = "For one type, each probability depends only on the sizes of the Venn regions."
SUPPORT = (
    "An assumption that some weights or probabilities are zero holds for each type of a mixture."
)
_CHARACTERIZATION = "By Theorem 3.7, the two axioms describe the consideration set models."


class TypeDiagram(Diagram):
    """One customer, who buys uniformly from the offered products of the set `TYPE`."""

    def _declare(self) -> None:
        self._orders: dict[tuple[int, int], tuple[Term, Term, Term]] = {}
        self._exact_up_to = 0

    @cached_property
    def _revenues(self) -> tuple[list[Term], dict[int, Term]]:
        return self.amounts("revenue", ">=")

    def _indicator(self, test: Term) -> Ratio:
        return Ratio.of(self.number(1)).only_if(test)

    def _lookup(self, op: str, arguments: list[Members], scope: Scope) -> Ratio:
        product, offered, considered = arguments[0], arguments[-1], scope.sets[TYPE]
        seen = considered & offered
        if op == "r":
            return Ratio.of(self.amount_of(product, self._revenues))
        if op == "H":
            return self._block_marschak(product, offered, scope)
        sees_nothing = scope.is_empty(seen)
        if not scope.picked and seen.regions:
            self.labelled(sees_nothing, f"{seen.text} = ∅")
        if op == "P0":
            return self._indicator(sees_nothing)
        if op == "H0":
            is_complement = all_of(
                sees_nothing, scope.is_empty(scope.everything - (considered | offered))
            )
            words = f"{considered.text} = {(scope.everything - offered).text}"
            return self._indicator(
                is_complement if scope.picked else self.labelled(is_complement, words)
            )
        if op == "P":
            return self._share(product, seen, scope)
        if op != "Rev":
            raise NotImplementedError(op)
        earned = Ratio.of(self.amount_of(seen, self._revenues), self._rivals(seen, scope))
        return earned.only_if(negation(sees_nothing))

    def _rivals(self, seen: Members, scope: Scope) -> Term:
        size = self.size_of(seen, scope)
        return choice(size >= 1, size, self.number(1))

    def _share(self, product: Members, seen: Members, scope: Scope) -> Ratio:
        share = Ratio.of(self.number(1), self._rivals(seen, scope))
        return share.only_if(scope.is_empty(product - seen))

    def _signed(self, value: Ratio, product: Members, offered: Members, scope: Scope) -> Ratio:
        """H(j, S) is −H(j, S ∪ {j}) if j is not in S."""
        return value.or_else(scope.is_empty(product - offered), -value)

    def _block_marschak(self, product: Members, offered: Members, scope: Scope) -> Ratio:
        """1/(c·C(c − 1, a)) for a type of c products that holds j and the a others outside S."""
        considered, above = scope.sets[TYPE], scope.everything - (offered | product)
        orders = self._order_count(self.size_of(considered, scope), scope.size(above))
        words = f"|{considered.text}|·comb(|{considered.text}| − 1, |{above.text}|)"
        is_possible = scope.is_empty((above | product) - considered)
        if not scope.picked:
            self.labelled(is_possible, f"{(above | product).text} ⊆ {considered.text}")
        value = Ratio.of(self.number(1), orders if scope.picked else self.labelled(orders, words))
        return self._signed(value, product, offered, scope).only_if(is_possible)

    def _order_count(self, size: Term, above: Term) -> Term:
        """An unknown for c·C(c − 1, a). The binomial is 1 at its ends, and at least c − 1 between."""
        if (key := (size.get_id(), above.get_id())) not in self._orders:
            orders = self.unknown_count(f"orders_{len(self._orders)}")
            self.setting += [
                orders >= 1,
                implication(
                    all_of(size >= 1, any_of(above == 0, above == size - 1)), orders == size
                ),
                implication(all_of(above > 0, above < size - 1), orders >= size * (size - 1)),
            ]
            for other_size, other_above, other in self._orders.values():
                is_mirrored = all_of(above + other_above == size - 1, above >= 0, other_above >= 0)
                is_same = all_of(size == other_size, any_of(above == other_above, is_mirrored))
                self.setting.append(implication(is_same, orders == other))
            self._orders[key] = (size, above, orders)
        return self._orders[key][-1]

    def refine(self, size: int) -> bool:
        known = self._exact_up_to
        if not self._orders or not known < size <= MAX_EXACT_BINOMIAL:
            return False
        self._exact_up_to = min(2 * size, MAX_EXACT_BINOMIAL)
        for count, above, orders in self._orders.values():
            for c in range(known + 1, self._exact_up_to + 1):
                exact = (
                    implication(above == a, orders == c * math.comb(c - 1, a)) for a in range(c)
                )
                self.setting.append(implication(count == c, all_of(*exact)))
        return True

    def cells(self, model: Any, layout: Layout) -> Any:
        cells = ModelCells(model_from_masks(default_names(layout.size), {layout.sets[TYPE]: 1}))
        if not self.clause.first_reading(Reads.REVENUES):
            return cells
        revenues = self.spread(model, layout, self._revenues)
        return cells.with_revenues({product: to_fast(value) for product, value in revenues.items()})


class OneType(CountingProver):
    method = "Z3 on one type's Venn regions"
    diagram = TypeDiagram
    model_class: ClassVar[ModelClass] = CONSIDERATION
    always_met = CONSIDERATION.each_type_meets

    def fits_assumptions(self) -> bool:
        return CONSIDERATION in self.question.classes

    def rests_on(self) -> tuple[str, ...]:
        names = {kind.name for kind in self.question.classes if CONSIDERATION in kind.lineage}
        is_named = any(claim.text in names for claim in self.question.assumptions)
        return (MIXING, REGIONS, *self._support_step(), *(() if is_named else (_CHARACTERIZATION,)))

    def _support_step(self) -> tuple[str, ...]:
        return (SUPPORT,) if any(clause.body.uses_table for clause in self.restrictions()) else ()

    def obstacle(self, clause: Clause) -> str | None:
        return beyond_counting(clause) or not_convex(clause)

    def admits(self, restriction: Clause) -> bool:
        return True
