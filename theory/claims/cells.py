"""Tables and models as the evaluator reads them."""

import math
from collections.abc import Mapping
from fractions import Fraction

from theory import formulas
from theory.masks import rows_of, weights_of
from theory.model import Model
from theory.subsets import NO_PURCHASE, sign, submasks, superset_differences
from theory.support.exact import Scalar, to_fast
from theory.table import ChoiceTable


class TableCells:
    """Rows of exact numbers, keyed by assortment and then by choice."""

    def __init__(self, size: int, rows: Mapping[int, Mapping[int, Scalar]]) -> None:
        self.size, self.rows = size, rows
        self._zero = 0 * rows[0][NO_PURCHASE]
        self._polynomials: dict[int, list[Scalar]] = {}

    @classmethod
    def of(cls, table: ChoiceTable) -> "TableCells":
        rows = {
            assortment: {choice: to_fast(value) for choice, value in row.items()}
            for assortment, row in rows_of(table).items()
        }
        return cls(len(table.products), rows)

    def probability(self, choice: int, assortment: int) -> Scalar:
        return self.rows[assortment].get(choice, self._zero)

    def block_marschak(self, choice: int, assortment: int) -> Scalar:
        if len(self.rows) < 1 << self.size:
            return sum(
                sign(added) * self.probability(choice, assortment | added)
                for added in submasks((1 << self.size) - 1 - assortment)
            )
        if choice not in self._polynomials:
            column = [self.probability(choice, mask) for mask in range(1 << self.size)]
            self._polynomials[choice] = superset_differences(column)
        return self._polynomials[choice][assortment]


class ModelCells:
    """A model of any size, with no table behind it."""

    def __init__(self, model: Model) -> None:
        self.size = len(model.products)
        self._weights = weights_of(model)

    def probability(self, choice: int, assortment: int) -> Scalar:
        return to_fast(0) + formulas.probability(self._weights, choice, assortment)

    def block_marschak(self, choice: int, assortment: int) -> Scalar:
        """The chance that exactly the products outside the assortment outrank the choice."""
        if choice & ~assortment:
            return -self.block_marschak(choice, assortment | choice)
        above = (1 << self.size) - 1 - assortment
        result = to_fast(0)
        if choice == NO_PURCHASE:
            return self._weights.get(above, result)
        for considered, weight in self._weights.items():
            if not (above | choice) & ~considered:
                count = considered.bit_count()
                orders = count * math.comb(count - 1, above.bit_count())
                result += weight * to_fast(Fraction(1, orders))
        return result


class NoCells:
    """For the parts of a claim that speak of sets and products only."""

    def __init__(self, size: int) -> None:
        self.size = size

    def probability(self, choice: int, assortment: int) -> Scalar:
        raise KeyError(assortment)

    block_marschak = probability
