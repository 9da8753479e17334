"""Recovering the weights of a model from its choice probabilities.

References
----------
Akchen and Mitrofanov, arXiv 2302.04354v4, Theorem 3.1 and Lemma 3.3.
"""

import itertools
import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

from theory import formulas
from theory.masks import model_from_masks, rows_of, universe_of
from theory.model import Model
from theory.subsets import NO_PURCHASE, submasks
from theory.support.errors import InputError
from theory.support.exact import Scalar, from_fast, readable, to_fast
from theory.table import ChoiceTable, require_tabulable
from theory.universe import Universe, braces

__all__ = ["assortments_needed", "identify", "weights_from_no_purchase", "weights_from_product"]

MAX_LITERAL = 12
MAX_SMALL_SETS = 100_000


def _column(table: ChoiceTable, choice: int) -> formulas.Column:
    def lookup(assortment: int) -> Scalar:
        if assortment not in rows_of(table):
            missing = braces(universe_of(table).names(assortment))
            raise InputError(f"the formula needs the assortment {missing}, which the table lacks")
        return to_fast(rows_of(table)[assortment][choice])

    return lookup


def _checked_size(table: ChoiceTable, literal: bool) -> int:
    size = len(table.products)
    require_tabulable(size)
    if literal and size > MAX_LITERAL:
        raise InputError(f"the literal formula is limited to {MAX_LITERAL} products, not {size}")
    return size


def _named(table: ChoiceTable, weights: Mapping[int, Scalar]) -> dict[frozenset[str], Fraction]:
    return {frozenset(universe_of(table).names(mask)): from_fast(w) for mask, w in weights.items()}


def _small_sets(size: int, max_set_size: int) -> list[int]:
    if max_set_size < 0:
        raise InputError(f"the largest set size cannot be negative: {max_set_size}")
    sizes = range(min(size, max_set_size) + 1)
    if sum(math.comb(size, count) for count in sizes) > MAX_SMALL_SETS:
        raise InputError(f"there are more than the limit of {MAX_SMALL_SETS:,} such sets")
    singles = [1 << position for position in range(size)]
    return [sum(group) for count in sizes for group in itertools.combinations(singles, count)]


def weights_from_product(
    table: ChoiceTable, product: str, *, literal: bool = False
) -> dict[frozenset[str], Fraction]:
    """The weight of each set that holds `product`, from that product's sales alone (Theorem 3.1).

    `literal` sums equation 4 term by term, in O(4ⁿ), in place of the O(n·2ⁿ) transform.
    If no model gives the table, weights may be negative.

    >>> table = Model(["a", "b"], {("a", "b"): "1/4", ("a",): "3/4"}).table()
    >>> weights_from_product(table, "a")[frozenset("a")]
    Fraction(3, 4)
    """
    size, bit = _checked_size(table, literal), 1 << universe_of(table).position(product)
    column = _column(table, bit)
    if not literal:
        return _named(table, formulas.weights_from_product(size, bit, column))
    sets = (others | bit for others in submasks(universe_of(table).everything ^ bit))
    return _named(table, {c: formulas.weight_from_product(size, c, bit, column) for c in sets})


def _default_weights(
    table: ChoiceTable, literal: bool, max_set_size: int | None
) -> dict[int, Scalar]:
    column = _column(table, NO_PURCHASE)
    if max_set_size is not None:
        size = len(table.products)
        sets = _small_sets(size, max_set_size)
    else:
        size = _checked_size(table, literal)
        if not literal:
            return dict(enumerate(formulas.weights_from_no_purchase(size, column)))
        sets = list(range(1 << size))
    return {mask: formulas.weight_from_no_purchase(size, mask, column) for mask in sets}


def weights_from_no_purchase(
    table: ChoiceTable, *, literal: bool = False, max_set_size: int | None = None
) -> dict[frozenset[str], Fraction]:
    """The weight of each set, from the no-purchase probabilities alone (Lemma 3.3).

    `literal` sums equation 8 term by term. With `max_set_size`, only sets up to that size are
    weighed, and only the `assortments_needed` are read. If no model gives the table, weights may
    be negative.

    >>> table = Model(["a", "b"], {("a", "b"): "1/4", ("a",): "3/4"}).table()
    >>> weights_from_no_purchase(table)[frozenset("ab")]
    Fraction(1, 4)
    """
    return _named(table, _default_weights(table, literal, max_set_size))


def assortments_needed(products: Iterable[str], max_set_size: int) -> list[tuple[str, ...]]:
    """The assortments that identify a model whose sets hold at most `max_set_size` products.

    >>> assortments_needed(["a", "b", "c"], 1)
    [('a', 'b', 'c'), ('b', 'c'), ('a', 'c'), ('a', 'b')]
    """
    universe = Universe(products)
    removed = _small_sets(universe.size, max_set_size)
    return [universe.names(universe.everything ^ mask) for mask in removed]


def identify(table: ChoiceTable, *, max_set_size: int | None = None) -> Model:
    """The one model that gives this table, checked against every cell.

    Raises
    ------
    InputError
        If assortments are missing or no such model exists; `audit` then says more.

    Examples
    --------
    >>> model = Model(["a", "b"], {("a", "b"): "3/4", ("b",): "1/4"})
    >>> identify(model.table()) == model
    True
    """
    names = universe_of(table).names
    weights = _default_weights(table, False, max_set_size)
    for mask, weight in weights.items():
        if weight < 0:
            value = readable(from_fast(weight))
            raise InputError(f"no model fits: {braces(names(mask))} would have weight {value}")
    if sum(weights.values()) != 1:
        raise InputError(f"no model with sets of at most {max_set_size} products fits")
    model = model_from_masks(table.products, weights)
    fitted = model.table(None if table.is_full else table.assortments)
    for mask, row in rows_of(table).items():
        if rows_of(fitted)[mask] != row:
            raise InputError(
                f"no model fits: the sales from {braces(names(mask))} are not those that the "
                "no-purchase probabilities imply"
            )
    return model
