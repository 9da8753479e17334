"""`mnl`: each product sells in proportion to its attraction, and no purchase has attraction 1."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from theory.choice_model import ChoiceModel
from theory.claims.cells import LogitCells
from theory.classes.base import ModelClass
from theory.classes.parameters import Parameters
from theory.classes.tiers import TIERS, Attractions
from theory.classic import Logit
from theory.support.exact import from_fast
from theory.table import ChoiceTable
from theory.universe import default_names


class Logits(ModelClass):
    name = "mnl"
    claim = (
        "all(P0(S) > 0 and all(P(j, S) > 0 and P(j, S) * P0({j}) == P(j, {j}) * P0(S)"
        " for j in S) for S in subsets(N))"
    )
    meaning = "Logit models with positive attractions."
    source = TIERS.source
    parent = TIERS
    why_within = "A logit model has IIA."
    has_every_axiom = True  # with equal attractions
    is_standard = is_reserved = True
    declarations = """
        v: number[product]
        assert all(v(k) > 0 for k in N)
        def P(j, S): return v(j) / (1 + sum(v(k) for k in S))
    """
    formulas: ClassVar = {"P0": "1 / (1 + sum(v(k) for k in S))"}
    one_customer = "Take any logit model: v(j) is the attraction of j, and no purchase has 1."

    def parameters(self, size: int) -> Iterator[Parameters]:
        yield Attractions([0] * size)

    def strategy(self, least: int, most: int) -> Any:
        from theory.strategies import logit_tables

        return logit_tables(least, most)

    def witness_of_table(self, table: ChoiceTable) -> dict[str, Any]:
        odds = (table.probability(j, [j]) / table.probability(None, [j]) for j in table.products)
        return {"attractions": dict(zip(table.products, odds))}

    def cells_of(self, size: int, values: Mapping[str, Any]) -> LogitCells:
        return LogitCells(dict(sorted(values["v"].items())))

    def witness_of_cells(self, cells: LogitCells) -> tuple[ChoiceModel, dict[str, Any]]:
        attractions = dict(
            zip(default_names(cells.size), map(from_fast, cells.attractions.values()))
        )
        return Logit(attractions), {"attractions": attractions}


LOGIT = Logits()
