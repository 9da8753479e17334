"""The consideration set model.

References
----------
Akchen and Mitrofanov, "Consider or Choose? The Role and Power of Consideration Sets",
arXiv 2302.04354v4, section 2.2.
"""

import copy
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeVar

from theory import formulas
from theory.choice_model import ChoiceModel, distribution
from theory.subsets import NO_PURCHASE, bits
from theory.support.display import Block, Displayable, Grid
from theory.support.errors import InputError, quoted
from theory.support.exact import Number, Scalar, exact, exact_text, from_fast, readable, to_fast
from theory.table import MaskRows
from theory.universe import Universe, braces

__all__ = ["Constraint", "Model"]

FORMAT, VERSION = "csm-model", 1

_Names = TypeVar("_Names", bound=Iterable[str])


class Constraint:
    """A limit on assortments: the coefficients of the offered products sum to `at_most` or less.

    A quota, "at least one of these", has negative coefficients and a negative limit.
    """

    def __init__(self, coefficients: Mapping[str, Number], at_most: Number) -> None:
        self._coefficients = {name: exact(value) for name, value in coefficients.items()}
        self._at_most = exact(at_most)

    @property
    def coefficients(self) -> Mapping[str, Fraction]:
        return MappingProxyType(self._coefficients)

    @property
    def at_most(self) -> Fraction:
        return self._at_most

    def allows(self, assortment: Iterable[str]) -> bool:
        return sum(self._coefficients.get(name, 0) for name in set(assortment)) <= self._at_most

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constraint) and vars(self) == vars(other)

    def __repr__(self) -> str:
        return f"<Constraint on {len(self._coefficients)} products>"


class Model(ChoiceModel, Displayable):
    """A distribution over consideration sets. A customer buys uniformly from set ∩ assortment.

    Parameters
    ----------
    products
        The names of all products.
    types
        The weight of each set, as a mapping or as pairs. The weights sum to exactly 1.
        Repeated sets are merged, and sets of weight zero are dropped.
    revenues
        The revenue of every product. With these the model is an assortment instance.
    constraints
        Limits on the assortments that may be offered.
    meta
        JSON data that is saved with the model, such as its origin.

    Examples
    --------
    >>> model = Model(["tea", "coffee"], {("tea", "coffee"): "2/3", (): "1/3"})
    >>> model.probability("tea", ["tea", "coffee"]), model.probability("tea", ["tea"])
    (Fraction(1, 3), Fraction(2, 3))
    """

    def __init__(
        self,
        products: Iterable[str],
        types: Mapping[_Names, Number] | Iterable[tuple[Iterable[str], Number]],
        revenues: Mapping[str, Number] | None = None,
        constraints: Iterable[Constraint] = (),
        meta: Mapping[str, Any] | None = None,
    ) -> None:
        self._universe = Universe(products)
        pairs = types.items() if isinstance(types, Mapping) else types
        self._types = distribution((self._universe.checked(names), w) for names, w in pairs)
        self._revenues = None if revenues is None else self._checked_revenues(dict(revenues))
        self._constraints = tuple(constraints)
        for constraint in self._constraints:
            self._universe.checked(constraint.coefficients)
        self._meta = copy.deepcopy(dict(meta or {}))

    def _checked_revenues(self, given: Mapping[str, Number]) -> dict[str, Fraction]:
        self._universe.checked(given)
        revenues = {}
        for name in self.products:
            if name not in given:
                raise InputError(f"product {quoted(name)} has no revenue")
            revenues[name] = exact(given[name])
            if revenues[name].numerator < 0:
                raise InputError(f"product {quoted(name)} has a negative revenue")
        return revenues

    @property
    def types(self) -> Mapping[frozenset[str], Fraction]:
        """The sets of positive weight."""
        return MappingProxyType(self._types)

    @property
    def revenues(self) -> Mapping[str, Fraction] | None:
        return None if self._revenues is None else MappingProxyType(self._revenues)

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return self._constraints

    @property
    def meta(self) -> Mapping[str, Any]:
        return MappingProxyType(self._meta)

    def replace(
        self,
        *,
        revenues: Mapping[str, Number] | None = None,
        constraints: Iterable[Constraint] | None = None,
        meta: Mapping[str, Any] | None = None,
    ) -> "Model":
        """A model with the same types, and the given parts in place of this one's."""
        return Model(
            self.products,
            self._types,
            self._revenues if revenues is None else revenues,
            self._constraints if constraints is None else constraints,
            self._meta if meta is None else meta,
        )

    @cached_property
    def _weights(self) -> dict[int, Fraction]:
        return {self._universe.mask(names): weight for names, weight in self._types.items()}

    @property
    def _fast_weights(self) -> dict[int, Scalar]:
        return {mask: to_fast(weight) for mask, weight in self._weights.items()}

    def _priced(self) -> Mapping[str, Fraction]:
        if self._revenues is None:
            raise InputError("the model has no revenues, so it is not an assortment instance")
        return self._revenues

    def conditional(self, assortment: Iterable[str]) -> dict[frozenset[str], Fraction]:
        """The distribution of the considered products that are on offer (Definition 2.2)."""
        seen = formulas.conditional(self._weights, self._universe.mask(assortment))
        return {frozenset(self._universe.names(mask)): weight for mask, weight in seen.items()}

    def revenue(self, assortment: Iterable[str]) -> Fraction:
        """The expected revenue from one customer (equation 9)."""
        revenues, offered = self._priced(), self._universe.checked(assortment)
        earned = sum(
            to_fast(weight) * sum(to_fast(revenues[name]) for name in seen) / len(seen)
            for considered, weight in self._types.items()
            if (seen := considered & offered)
        )
        return Fraction(from_fast(earned))

    def _row(self, assortment: int) -> dict[int, Fraction]:
        row = formulas.choice_row(self._fast_weights, assortment)
        return {choice: from_fast(value) for choice, value in row.items()}

    def _all_rows(self) -> MaskRows:
        weights = [to_fast(self._weights.get(m, 0)) for m in range(1 << self._universe.size)]
        potential, idle = formulas.potential(weights), formulas.no_purchase_column(weights)
        return {
            mask: {
                **{j: from_fast(potential[mask] - potential[mask ^ j]) for j in bits(mask)},
                NO_PURCHASE: from_fast(idle[mask]),
            }
            for mask in range(len(weights))
        }

    def to_dict(self) -> dict[str, Any]:
        """The model in its file format."""
        document: dict[str, Any] = {
            "format": FORMAT,
            "version": VERSION,
            "products": list(self.products),
            "types": [
                {"set": list(self._universe.ordered(names)), "weight": exact_text(weight)}
                for names, weight in self._types.items()
            ],
        }
        if self._revenues is not None:
            document["revenues"] = _as_text(self._revenues)
        if self._constraints:
            document["constraints"] = [
                {"coefficients": _as_text(limit.coefficients), "at_most": exact_text(limit.at_most)}
                for limit in self._constraints
            ]
        if self._meta:
            document["meta"] = copy.deepcopy(self._meta)
        return document

    def _blocks(self) -> list[Block]:
        heaviest = sorted(self._types.items(), key=lambda item: -float(item[1]))
        rows = [[braces(self._universe.ordered(names)), readable(w)] for names, w in heaviest]
        blocks: list[Block] = [Grid(["consideration set", "weight"], rows)]
        if self._revenues is not None:
            prices = [[name, readable(value)] for name, value in self._revenues.items()]
            blocks.append(Grid(["product", "revenue"], prices))
        return blocks

    def __eq__(self, other: object) -> bool:
        """Equal models behave alike; the order of products and `meta` do not count."""
        if not isinstance(other, Model):
            return NotImplemented
        return (
            set(self.products) == set(other.products)
            and self._types == other._types
            and self._revenues == other._revenues
            and self._constraints == other._constraints
        )

    def __repr__(self) -> str:
        return f"<Model: {len(self._types)} types over {braces(self.products, 12)}>"


def _as_text(numbers: Mapping[str, Fraction]) -> dict[str, str]:
    return {name: exact_text(value) for name, value in numbers.items()}
