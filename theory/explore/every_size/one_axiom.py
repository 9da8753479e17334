"""What follows from one of the model's two axioms, by way of single types."""

from theory.claims.syntax import Clause
from theory.claims.words import Reads
from theory.classes import CONSIDERATION
from theory.explore.every_size.fragment import beyond_counting, is_linear_comparison
from theory.explore.every_size.one_type import MIXING, REGIONS, OneType
from theory.explore.question import Question


def _has_only(question: Question, axiom: str) -> bool:
    return question.assumes(axiom) and CONSIDERATION not in question.classes


class NoPurchaseColumn(OneType):
    """Default regularity makes the no-purchase probabilities those of some model."""

    method = "Z3 on one type's no-purchase probabilities"

    def fits_assumptions(self) -> bool:
        return _has_only(self.question, "default_regularity")

    def rests_on(self) -> tuple[str, ...]:
        column = "By Lemma 3.3, default regularity makes P0 that of some consideration set model."
        return (column, MIXING, REGIONS, *self._support_step())

    def obstacle(self, clause: Clause) -> str | None:
        if sales := clause.first_reading(Reads.SALES):
            return f"`{sales.text}` is not a no-purchase probability"
        return super().obstacle(clause)

    def admits(self, restriction: Clause) -> bool:
        return not restriction.first_reading(Reads.SALES)


class SignedTypes(OneType):
    """Symmetry makes the table a mixture of types with weights of any sign, which keeps equations."""

    method = "Z3 on one type's Venn regions, with weights of any sign"

    def fits_assumptions(self) -> bool:
        return _has_only(self.question, "symmetric_cannibalization")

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
