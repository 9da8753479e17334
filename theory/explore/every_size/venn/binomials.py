"""Binomial coefficients, as unknowns of which a little is known."""

import math

from theory.explore.every_size.algebra.expressions import (
    ONE,
    Domain,
    Formula,
    Term,
    all_of,
    any_of,
    comparison,
    implication,
    number,
)
from theory.explore.every_size.algebra.printing import inline
from theory.explore.every_size.venn.regions import Regions
from theory.support.rational_functions import NOT_NEGATIVE


class Binomials:
    def __init__(self, regions: Regions) -> None:
        self._regions = regions
        self.known: dict[tuple[Term, Term], Term] = {}

    def of(self, size: Term, chosen: Term) -> Term:
        """It is symmetric, 1 at its ends, and at least `size` between them."""
        if (size, chosen) in self.known:
            return self.known[size, chosen]
        meaning = f"comb({inline(size)}, {inline(chosen)})"
        ways = self._regions.unknown(("comb", size, chosen), meaning, Domain.WHOLE, NOT_NEGATIVE)
        fits = all_of([comparison(chosen, ">="), comparison(chosen, "<=", size)])
        is_end = any_of([comparison(chosen, "=="), comparison(chosen, "==", size)])
        is_between = all_of([comparison(chosen, ">"), comparison(chosen, "<", size)])
        facts = [
            implication(fits, comparison(ways, ">")),
            implication(all_of([fits, is_end]), comparison(ways, "==", ONE)),
            implication(is_between, comparison(ways, ">=", size)),
            implication(comparison(chosen, ">", size), comparison(ways, "==")),
        ]
        for (other_size, other_chosen), other in self.known.items():
            mirrors = (comparison(chosen, "==", k) for k in (other_chosen, size - other_chosen))
            is_same = all_of([fits, comparison(size, "==", other_size), any_of(mirrors)])
            facts.append(implication(is_same, comparison(ways, "==", other)))
        self._regions.add(all_of(facts), "a binomial coefficient")
        self.known[size, chosen] = ways
        return ways

    def exact(self, most: int) -> list[Formula]:
        """Their true values, up to this size."""
        return [
            implication(
                comparison(size, "==", number(m)),
                all_of(
                    implication(
                        comparison(chosen, "==", number(k)),
                        comparison(ways, "==", number(math.comb(m, k))),
                    )
                    for k in range(m + 1)
                ),
            )
            for (size, chosen), ways in self.known.items()
            for m in range(most + 1)
        ]
