"""What follows from one of the model's two axioms, by way of single types."""

from theory.claims.syntax import Clause
from theory.explore.every_size.fragment import beyond_counting, is_linear_comparison, mentioned
from theory.explore.every_size.one_type import MIXING, REGIONS, OneType

_SALES = ("P", "H", "Rev")


class NoPurchaseColumn(OneType):
    """Default regularity makes the no-purchase probabilities those of some model."""

    method = "Z3 on one type's no-purchase probabilities"

    def fits_assumptions(self) -> bool:
        return self.question.assumes("default_regularity") and not self.question.assumes("csm")

    def rests_on(self) -> tuple[str, ...]:
        column = "By Lemma 3.3, default regularity makes P0 that of some consideration set model."
        return (column, MIXING, REGIONS, *self._support_step())

    def obstacle(self, clause: Clause) -> str | None:
        if sales := mentioned(clause, _SALES):
            return f"`{sales.text}` is not a no-purchase probability"
        return super().obstacle(clause)

    def admits(self, restriction: Clause) -> bool:
        return not mentioned(restriction, _SALES)


class SignedTypes(OneType):
    """Symmetry makes the table a mixture of types with weights of any sign, which keeps equations."""

    method = "Z3 on one type's Venn regions, with weights of any sign"

    def fits_assumptions(self) -> bool:
        return self.question.assumes("symmetric_cannibalization") and not self.question.assumes(
            "csm"
        )

    def rests_on(self) -> tuple[str, ...]:
        signed = (
            "By Lemmas 3.3 and 8.2, a symmetric table is a combination of single types whose weights "
            "sum to 1, so it meets every linear equation that they all meet."
        )
        return (signed, REGIONS)

    def obstacle(self, clause: Clause) -> str | None:
        if not (is_linear_comparison(clause) and clause.body.value == "=="):
            return f"`{clause.text}` is not a linear equation"
        return beyond_counting(clause)

    def admits(self, restriction: Clause) -> bool:
        return not restriction.body.uses_table
