"""The customer types of a class of mixtures, at each number of products."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from theory.choice_model import ChoiceModel
from theory.claims.cells import TableCells
from theory.claims.syntax import Claim
from theory.claims.violations import obeys
from theory.claims.words import Cells
from theory.classes import BUILT_IN, Mixture
from theory.explore.every_size.named_types import MAX_TYPES
from theory.explore.every_size.restrictions import as_restriction
from theory.explore.question import Question, is_clause_of
from theory.support.errors import InputError, quoted
from theory.table import ChoiceTable

OwnTypes: TypeAlias = Callable[[int], Iterable[ChoiceTable | ChoiceModel]]


def _require_few(count: int, size: int) -> None:
    if count > MAX_TYPES:
        raise InputError(
            f"{size} products make over {MAX_TYPES:,} customer types, which is the limit; "
            "laws are best found with a few products, and then proved for every n"
        )


@dataclass(frozen=True)
class BuiltInClass:
    """A mixture, without the types that the other assumptions give no weight."""

    mixture: Mixture
    restrictions: Sequence[Claim]

    @classmethod
    def of(cls, question: Question) -> "BuiltInClass":
        if (mixture := question.mixture) is None:
            names = " or ".join(kind.name for kind in BUILT_IN if isinstance(kind, Mixture))
            raise InputError(f"laws are found for mixtures of types: assume {names}")
        restrictions = []
        for clause in question.given:
            if is_clause_of(clause, mixture.implied):
                continue
            if (restriction := as_restriction(clause)) is None:
                raise InputError(
                    f"beside {mixture.name}, an assumption must say that some weights or probabilities "
                    f"are zero, and {quoted(clause.full_text, 200)} does not"
                )
            restrictions.append(restriction.as_claim())
        return cls(mixture, restrictions)

    def __call__(self, size: int) -> list[Cells]:
        _require_few(self.mixture.type_count(size), size)
        return [
            cells
            for cells in self.mixture.types(size)
            if all(obeys(cells, restriction) for restriction in self.restrictions)
        ]


class OwnClass:
    """A user's types up to a size. Their function is called at once, in the user's own process."""

    def __init__(self, types: OwnTypes, size: int) -> None:
        self._at: dict[int, list[Cells] | InputError] = {size: _distinct(types, size)}
        for smaller in range(1, size):
            try:
                self._at[smaller] = _distinct(types, smaller)
            except Exception as error:  # it matters only if a law is tried at that size
                self._at[smaller] = InputError(f"the types of {smaller} products: {error}")

    def __call__(self, size: int) -> list[Cells]:
        if isinstance(types := self._at[size], InputError):
            raise types
        return types


def _distinct(types: OwnTypes, size: int) -> list[Cells]:
    """Types with equal tables count once."""
    distinct: dict[object, Cells] = {}
    products = None
    for place, given in enumerate(types(size), 1):
        table = given.table() if isinstance(given, ChoiceModel) else given
        if not isinstance(table, ChoiceTable):
            raise InputError(f"type {place} is {quoted(given)}, not a choice table or a model")
        products = products or table.products
        if len(table.products) != size or table.products != products:
            raise InputError(
                f"type {place} must have {size} products, in the order of the other types"
            )
        if not table.is_full or table.tolerance:
            raise InputError(f"type {place} must give exact choices from every assortment")
        cells = TableCells.of(table)
        rows = (tuple(sorted(cells.rows[mask].items())) for mask in range(1 << size))
        distinct.setdefault(tuple(rows), cells)
        _require_few(len(distinct), size)
    return list(distinct.values())
