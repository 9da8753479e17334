"""The equations and facets of a slice that is the mixtures of finitely many tables."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq, fmpq_mat

from theory.classes.parameters import Cell
from theory.explore.by_size import terms
from theory.explore.by_size.slices import Slice
from theory.explore.by_size.symmetry import exchanges
from theory.explore.by_size.terms import Formula
from theory.subsets import NO_PURCHASE
from theory.support.deadline import Deadline, OutOfTime
from theory.support.exact import Scalar
from theory.support.hull.decomposition import Hull
from theory.support.hull.functions import Rows, exact_rows, reduced


def _values(mixture: Slice) -> tuple[list[Cell], Rows]:
    """The cells, and their values at each type times one denominator. Those of no purchase come
    first, since laws that are written in them show their symmetry best."""
    rests = ((NO_PURCHASE, menu) for menu in range(1 << mixture.size))
    cells = sorted(
        [*rests, *mixture.cells], key=lambda c: (c[0] != NO_PURCHASE, c[1].bit_count(), c)
    )
    rows = list(map(mixture.column, cells))
    scale = math.lcm(*{int(value.q) for row in rows for value in row})
    return cells, exact_rows([[int(value * scale) for value in row] for row in rows])


def _law(cells: Sequence[Cell], factors: Sequence[Scalar], relation: str) -> Formula:
    return terms.atom(terms.linear(dict(zip(cells, factors))), relation)


def laws_of_mixture(mixture: Slice, deadline: Deadline) -> Iterator[Formula]:
    """With their renamings within the slice's groups, these describe it."""
    cells, values = _values(mixture)
    echelon, basis = reduced(values.T)
    independent = [cells[place] for place in basis]
    for place in sorted({*range(len(cells))} - {*basis}):
        factors = [fmpq(int(row[place]), int(row[pivot])) for row, pivot in zip(echelon, basis)]
        yield _law([*independent, cells[place]], [*factors, fmpq(-1)], "==")
    symmetries = [np.array(mixture.type_order(each)) for each in exchanges(mixture.groups)]
    hull = Hull(values, symmetries, deadline)
    hull.search()
    if hull.obstacle:
        raise OutOfTime
    _, points = reduced(values[basis])
    inverse = fmpq_mat(values[basis][:, points].tolist()).inv()
    for orbit in hull.orbits:
        factors = (fmpq_mat([orbit.values[points].tolist()]) * inverse).entries()
        yield _law(independent, factors, ">=")
