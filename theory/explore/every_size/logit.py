"""Under `mnl`, probabilities depend only on the named products' attractions and the regions' totals.

Nothing is mixed here, so the clause need not be convex.
"""

from fractions import Fraction
from typing import Any

from theory.claims.cells import LogitCells
from theory.claims.syntax import Clause, Node, conjuncts
from theory.claims.words import Kind, Trait
from theory.classes import LOGIT, TIERS
from theory.explore.every_size.counting import CountingProver
from theory.explore.every_size.diagram import Diagram, Layout
from theory.explore.every_size.fragment import beyond_counting, not_closed
from theory.explore.every_size.ratio import Ratio
from theory.explore.every_size.venn import Members, Scope
from theory.support import z3_terms
from theory.support.exact import to_fast
from theory.support.z3_terms import Term, any_of

_TIDY = [Fraction(top, bottom) for top in (1, 2, 3, 10) for bottom in (1, 2, 10)]


def _is_joint_sales(node: Node) -> bool:
    """Whether this is `sum(P(k, S) for k in T)`, with no k in S and no filter."""
    if node.op != "sum" or len(node.loops) != 1 or node.loops[0].filters or conjuncts(node.args[0]):
        return False
    term, variable = node.args[1], Node("var", Kind.PRODUCT, value=node.loops[0].slot)
    return term.op == "P" and term.args[0] == variable and variable not in term.args[1].walk()


class LogitDiagram(Diagram):
    has_type = False

    def _declare(self) -> None:
        self._attractions = self.amounts("attraction", ">")

    def _sales(self, products: Members, offered: Members) -> Ratio:
        sold = self.amount_of(products & offered, self._attractions)
        return Ratio.of(sold, 1 + self.amount_of(offered, self._attractions))

    def _lookup(self, op: str, arguments: list[Members], scope: Scope) -> Ratio:
        if op == "P":
            return self._sales(*arguments)
        if op != "P0":
            raise NotImplementedError(op)
        return Ratio.of(z3_terms.rational(1), 1 + self.amount_of(arguments[0], self._attractions))

    def value(self, node: Node, scope: Scope) -> Ratio:
        if _is_joint_sales(node):
            return self._sales(scope.set(node.loops[0].domain), scope.set(node.args[1].args[1]))
        return super().value(node, scope)

    def preferences(self) -> list[Term]:
        own, totals = self._attractions
        sized = [(amount, 1) for amount in own]
        sized += [(amount, self.scope.counts[region]) for region, amount in totals.items()]
        return [
            any_of(*(amount == z3_terms.rational(each) * count for each in _TIDY))
            for amount, count in sized
        ]

    def cells(self, model: Any, layout: Layout) -> LogitCells:
        attractions = self.spread(model, layout, self._attractions)
        return LogitCells(
            {product: to_fast(attractions[product]) for product in sorted(attractions)}
        )


class Attractions(CountingProver):
    method = "Z3 on the Venn regions' total attractions"
    diagram = LogitDiagram
    model_class = LOGIT
    always_met = LOGIT.implied

    def fits_assumptions(self) -> bool:
        return self.question.lies_within(TIERS)

    def rests_on(self) -> tuple[str, ...]:
        totals = (
            "In a logit model, each probability depends only on the named products' attractions "
            "and on each Venn region's total."
        )
        limit = "A table with IIA is a limit of logit tables, so it meets their closed conditions."
        return (totals,) if self.question.lies_within(LOGIT) else (limit, totals)

    def obstacle(self, clause: Clause) -> str | None:
        for node in clause.walk():
            if node.word.reads and not node.has(Trait.MERGEABLE):
                return f"`{node.text}` does not depend on the regions' total attractions alone"
        for node in clause.walk():
            if node.loops and node.uses_table and not _is_joint_sales(node):
                return f"`{node.text}` is an inner loop, and attractions differ within a region"
        return beyond_counting(clause) or (
            None if self.question.lies_within(LOGIT) else not_closed(clause)
        )

    def admits(self, restriction: Clause) -> bool:
        return not restriction.body.uses_table
