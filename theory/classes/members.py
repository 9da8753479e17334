"""One model of a user's class: values for its parameters, and the table that they give exactly."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from theory.claims.cells import NoCells, TableCells
from theory.claims.evaluator import Evaluator
from theory.claims.names import DefinedClass, Parameter, Rule, Sort
from theory.claims.words import Kind
from theory.classes.parameters import Rows
from theory.classes.showing import TYPES, WEIGHT, in_one_line
from theory.subsets import NO_PURCHASE, bits, renamed
from theory.support.errors import InputError
from theory.support.exact import Scalar, from_fast, readable, to_fast
from theory.universe import Universe, braces

# A set or a product is a mask. An order maps (j,) to the mask above j, and a number its indices.
Values: TypeAlias = Mapping[Parameter, Any]


class FlawedClass(InputError):
    """Parameters that meet a class's asserts, and give no probabilities."""


def order_of(products: Sequence[int]) -> dict[tuple[int, ...], int]:
    """The order with these products, best first."""
    return {(product,): sum(products[:place]) for place, product in enumerate(products)}


def renamed_values(values: Values, renaming: Sequence[int]) -> dict[Parameter, Any]:
    def moved(parameter: Parameter, value: Any) -> Any:
        return value if parameter.is_number else renamed(value, renaming)

    return {
        parameter: {
            tuple(renamed(index, renaming) for index in indices): moved(parameter, entry)
            for indices, entry in value.items()
        }
        if parameter.indices
        else moved(parameter, value)
        for parameter, value in values.items()
    }


def named_values(values: Values, universe: Universe) -> dict[str, Any]:
    """In product names: a set is a frozenset, and an order a tuple with the best first."""

    def index(kind: Kind, mask: int) -> Any:
        return universe.names(mask)[0] if kind is Kind.PRODUCT else frozenset(universe.names(mask))

    def named(parameter: Parameter, value: Any) -> Any:
        if parameter.sort is Sort.ORDER:
            ranked = sorted(value, key=lambda product: value[product].bit_count())
            return tuple(index(Kind.PRODUCT, *product) for product in ranked)
        if not parameter.is_number:
            return index(Kind.SET if parameter.sort is Sort.SET else Kind.PRODUCT, value)
        if not parameter.indices:
            return _exactly(value)
        entries = {tuple(map(index, parameter.indices, at)): value[at] for at in sorted(value)}
        if len(parameter.indices) == 1:
            return {at: _exactly(entry) for (at,), entry in entries.items()}
        return {at: _exactly(entry) for at, entry in entries.items() if entry != 0}

    return {parameter.name: named(parameter, value) for parameter, value in values.items()}


def _exactly(value: Scalar) -> Scalar:
    return getattr(value, "expression", from_fast(value))


def cell_text(choice: int, assortment: int, universe: Universe) -> str:
    members = braces(universe.names(assortment))
    return f"P({universe.choice_name(choice)}, {members})" if choice else f"P0({members})"


@dataclass(frozen=True)
class Member:
    """`types` has a weight and the mixed values for each kind of customer. `one` is 1, in the field
    of all those numbers."""

    defined: DefinedClass
    universe: Universe
    shared: Values
    types: tuple[tuple[Scalar, Values], ...]
    one: Scalar

    def named(self) -> dict[str, Any]:
        shown = named_values(self.shared, self.universe)
        if self.defined.mixed:
            shown[TYPES] = [
                {**named_values(mixed, self.universe), WEIGHT: _exactly(weight)}
                for weight, mixed in self.types
            ]
        return shown

    def _number(self, value: Any) -> Scalar:
        return self.one * to_fast(value)

    def rows(self, assortments: Iterable[int]) -> Rows:
        """The table of a class that has a P. Raises `FlawedClass` if that is no table."""
        rows = {s: dict.fromkeys([*bits(s), NO_PURCHASE], 0 * self.one) for s in assortments}
        for weight, mixed in self.types:
            row_of = self._customer({**self.shared, **mixed})
            for assortment, row in rows.items():
                for choice, chance in row_of(assortment).items():
                    row[choice] += weight * chance
        return rows

    def _customer(self, values: Values) -> Callable[[int], dict[int, Scalar]]:
        evaluator = Evaluator(NoCells(self.universe.size).with_parameters(values), self._number)
        sales, stated = self.defined.sales, self.defined.no_purchase
        assert sales
        formulas = {rule.line: evaluator.compile(rule.body) for rule in (sales, stated) if rule}

        def flaw(rule: Rule, cause: str) -> FlawedClass:
            given = in_one_line(named_values(values, self.universe))
            where = f"N = {braces(self.universe.products)}{'; ' if given else ''}{given}"
            return FlawedClass(
                f"class {self.defined.name}, line {rule.line}: {cause}, with {where}"
            )

        def chance(rule: Rule, choice: int, assortment: int) -> Scalar:
            env = rule.env(choice, assortment) if choice else rule.env(assortment)
            try:
                if (value := formulas[rule.line](env)) >= 0:
                    return value
                fault = f"is {readable(_exactly(value))}, which is negative"
            except ZeroDivisionError:
                fault = "divides by zero or is otherwise undefined"
            raise flaw(rule, f"{cell_text(choice, assortment, self.universe)} {fault}")

        def row_of(assortment: int) -> dict[int, Scalar]:
            row = {product: chance(sales, product, assortment) for product in bits(assortment)}
            if (rest := self.one - sum(row.values())) < 0:
                total, offered = readable(_exactly(1 - rest)), self.universe.names(assortment)
                raise flaw(sales, f"the chances in {braces(offered)} add up to {total}, above 1")
            if stated and (value := chance(stated, NO_PURCHASE, assortment)) != rest:
                cell = cell_text(NO_PURCHASE, assortment, self.universe)
                numbers = f"{readable(_exactly(value))}, but P leaves {readable(_exactly(rest))}"
                raise flaw(stated, f"{cell} is {numbers}")
            return {**row, NO_PURCHASE: rest}

        return row_of

    def unmet_assert(self, rows: Mapping[int, Mapping[int, Scalar]] | None = None) -> Rule | None:
        """An assert that some customer fails. The rows are for a class whose asserts read them."""
        size = self.universe.size
        for _, mixed in self.types:
            cells = TableCells(size, rows) if rows else NoCells(size)
            evaluator = Evaluator(cells.with_parameters({**self.shared, **mixed}), self._number)
            for rule in self.defined.asserts:
                if not evaluator.compile(rule.body)(rule.env()):
                    return rule
        return None

    def mismatch(self, rows: Mapping[int, Mapping[int, Scalar]]) -> str | None:
        """Why these parameters are not ones that give these rows, if they are not."""
        weights = [weight for weight, _ in self.types]
        if not weights or min(weights) < 0 or sum(weights) != 1:
            return "the weights are no distribution"
        if rule := self.unmet_assert(rows):
            return f"the assert on line {rule.line} fails"
        for assortment, row in self.rows(rows).items() if self.defined.sales else ():
            for choice, chance in row.items():
                if chance != (given := rows[assortment][choice]):
                    numbers = f"{readable(_exactly(chance))}, not {readable(_exactly(given))}"
                    return f"{cell_text(choice, assortment, self.universe)} is {numbers}"
        return None
