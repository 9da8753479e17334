"""`attention`: a consideration set model in which each product is noticed independently."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

from theory.classes.base import ModelClass
from theory.classes.consideration import CONSIDERATION, Weights
from theory.classes.parameters import Parameters, Rows
from theory.classic import attention_weights
from theory.model import Model
from theory.subsets import bits
from theory.support.exact import Scalar
from theory.support.rational_functions import CHANCE


class _Chances(Parameters):
    """An unknown for the chance that each product is noticed."""

    bounds = CHANCE

    def __init__(self, size: int) -> None:
        self.names = [f"attention_{product}" for product in bits((1 << size) - 1)]
        self._sets = Weights(size)

    def rows(self, values: Sequence[Scalar]) -> Rows:
        return self._sets.rows(attention_weights(values))


class Attention(ModelClass):
    name = "attention"
    claim = "csm and all(P0(S) == prod(P0({j}) for j in S) for S in subsets(N))"
    meaning = "Consideration set models in which each product is noticed independently."
    source = "Akchen and Mitrofanov, arXiv 2302.04354v4, Lemma 2.6"
    parent = CONSIDERATION
    why_within = "By Lemma 2.6, independent attention is a distribution over sets."
    declarations = """
        g: number[product]
        assert all(0 <= g(k) <= 1 for k in N)
    """
    formulas: ClassVar = {
        "P0": "prod(1 - g(k) for k in S)",
        "H0": "prod(1 - g(k) for k in S) * prod(g(k) for k in N - S)",
    }
    one_customer = "Take any such model: g(j) is the chance that j is noticed."

    def parameters(self, size: int) -> Iterator[Parameters]:
        yield _Chances(size)

    def strategy(self, least: int, most: int) -> Any:
        from theory.strategies import attention_models

        return attention_models(least, most).map(Model.table)


ATTENTION = Attention()
