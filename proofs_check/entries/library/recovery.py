"""Recovering a model from its table."""

import itertools
from collections.abc import Iterable
from fractions import Fraction

from proofs_check.entries.library import samples
from proofs_check.entries.library.samples import Names, differs, subsets
from proofs_check.statement import Cases
from theory import (
    ChoiceTable,
    InputError,
    Model,
    assortments_needed,
    audit,
    identify,
    weights_from_no_purchase,
    weights_from_product,
)


def _table(model: Model, assortments: Iterable[Iterable[str]] | None = None) -> ChoiceTable:
    listed = subsets(model.products) if assortments is None else map(frozenset, assortments)
    rows = {S: {name: samples.probability(model.types, name, S) for name in S} for S in listed}
    return ChoiceTable(model.products, rows)


def _weights(model: Model, sets: Iterable[Names]) -> dict[Names, Fraction]:
    return {names: model.types.get(names, Fraction(0)) for names in sets}


def from_a_product() -> Cases:
    for model, literal in itertools.product(samples.models(), (False, True)):
        for product in model.products:
            holding = [names for names in subsets(model.products) if product in names]
            found = weights_from_product(_table(model, holding), product, literal=literal)
            yield differs(f"weights_from_product for {product}", found, _weights(model, holding))


def from_no_purchase() -> Cases:
    for model, literal in itertools.product(samples.models(), (False, True)):
        found = weights_from_no_purchase(_table(model), literal=literal)
        yield differs("weights_from_no_purchase", found, _weights(model, subsets(model.products)))


def _identified(
    table: ChoiceTable, max_set_size: int | None = None
) -> dict[Names, Fraction] | None:
    try:
        return dict(identify(table, max_set_size=max_set_size).types)
    except InputError:
        return None


def from_few_assortments() -> Cases:
    for model in samples.models():
        for largest in range(len(model.products) + 1):
            small = [names for names in subsets(model.products) if len(names) <= largest]
            needed = assortments_needed(model.products, largest)
            complements = [frozenset(model.products) - names for names in small]
            yield differs(
                "assortments_needed", sorted(map(sorted, needed)), sorted(map(sorted, complements))
            )
            table = _table(model, needed)
            found = weights_from_no_purchase(table, max_set_size=largest)
            yield differs(
                f"weights_from_no_purchase up to {largest}", found, _weights(model, small)
            )
            fits = max(map(len, model.types)) <= largest
            yield differs(
                f"identify up to {largest}",
                _identified(table, largest),
                model.types if fits else None,
            )


def _near_misses() -> list[ChoiceTable]:
    """A table with only default regularity, and one with only symmetry."""
    names, half = samples.PRODUCTS[:2], Fraction(1, 2)
    first, second = (frozenset([name]) for name in names)
    ranked = {first: {names[0]: 1}, second: {names[1]: 1}, first | second: {names[0]: 1}}
    paired = {first: {}, second: {}, first | second: dict.fromkeys(names, half)}
    return [ChoiceTable(names, ranked), ChoiceTable(names, paired)]


def whole_model() -> Cases:
    for model in samples.models():
        yield differs("identify", _identified(_table(model)), model.types)
        found = audit(_table(model))
        verdict = (found.consistent, found.unique, found.model and found.model.types)
        yield differs("audit", verdict, (True, True, model.types))
    for table in [*_near_misses(), *samples.arbitrary_tables(1)]:
        yield differs("identify, on a table that no model gives,", _identified(table), None)
        yield differs("audit, on a table that no model gives,", audit(table).consistent, False)
