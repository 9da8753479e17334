"""`csm`: a customer draws a set of products, and buys uniformly from what is offered of it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar

from theory import formulas
from theory.choice_model import ChoiceModel
from theory.claims.cells import ModelCells
from theory.classes.base import Mixture
from theory.classes.parameters import Combination, Parameters, Polynomial, Rows
from theory.classes.rankings import RANKINGS
from theory.identification import identify
from theory.masks import model_from_masks
from theory.model import Model
from theory.support.exact import Scalar, to_fast
from theory.table import ChoiceTable
from theory.universe import default_names


class Weights(Parameters):
    """An unknown for the weight of each set."""

    is_linear = True

    def __init__(self, size: int) -> None:
        self._size, self.names = size, [f"weight_{mask}" for mask in range(1 << size)]
        self.distributions = [self.names]

    def expanded(self, combination: Combination) -> Polynomial:
        scores = formulas.type_scores(self._size, dict(combination), to_fast(0))
        return {(name,): score for name, score in zip(self.names, scores)}

    def rows(self, values: Sequence[Scalar]) -> Rows:
        weights = dict(enumerate(values))
        return {mask: formulas.choice_row(weights, mask) for mask in range(1, 1 << self._size)}


@cache
def _single_sets(size: int) -> tuple[ModelCells, ...]:
    names = default_names(size)
    return tuple(ModelCells(model_from_masks(names, {mask: 1})) for mask in range(1 << size))


class Consideration(Mixture):
    name = "csm"
    claim = "default_regularity and symmetric_cannibalization"
    meaning = "Consideration set models, by Theorem 3.7."
    source = "Akchen and Mitrofanov, arXiv 2302.04354v4, section 3.3"
    parent = RANKINGS
    why_within = "By Lemma 2.5, a consideration set model is a mixture of rankings."
    is_standard = is_reserved = True
    theorem = "Theorem 3.7"
    each_type_meets = "csm and rum and attention"
    declarations = """
        C: mixed[set]
        def P(j, S): return 1 / len(C & S) if j in C else 0
    """
    formulas: ClassVar = {
        "P0": "1 if C & S == {} else 0",
        "H0": "1 if C == N - S else 0",
        "H": "(1 if j in S else -1) / (len(C) * comb(len(C) - 1, len(N - S - {j})))"
        " if j in C and N - S <= C else 0",
    }
    one_customer = (
        "Take one customer, who considers the set C and buys uniformly from what is offered of it."
    )

    def type_count(self, size: int) -> int:
        return 1 << size

    def types(self, size: int) -> Sequence[ModelCells]:
        return _single_sets(size)

    def parameters(self, size: int) -> Iterator[Parameters]:
        yield Weights(size)

    def strategy(self, least: int, most: int) -> Any:
        from theory.strategies import models

        return models(least, most).map(Model.table)

    def witness_of_table(self, table: ChoiceTable) -> dict[str, Any]:
        return {"model": identify(table)}

    def cells_of(self, size: int, values: Mapping[str, Any]) -> ModelCells:
        return ModelCells(model_from_masks(default_names(size), {values["C"]: 1}))

    def witness_of_cells(self, cells: ModelCells) -> tuple[ChoiceModel, dict[str, Any]]:
        return cells.model, {"model": cells.model}


CONSIDERATION = Consideration()
