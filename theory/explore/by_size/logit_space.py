"""Choice probabilities as rational functions of attractions, for logit models and for IIA.

A table has IIA exactly if its choices fall into tiers: customers choose within the highest tier on
offer, in proportion to positive attractions. No purchase is in tier 0, so tier −1 never sells.
Logit models have everything in tier 0.
"""

import itertools
from collections.abc import Iterator, Mapping

from flint import fmpq_mpoly_ctx

from theory.explore.by_size.terms import Linear
from theory.subsets import NO_PURCHASE, bits
from theory.support.exact import Scalar

Tiers = tuple[int, ...]


def all_tiers(size: int) -> Iterator[Tiers]:
    """Every way to put products into tiers, beginning with the logit models."""
    for highest in range(size + 1):
        for tiers in itertools.product([*range(highest + 1), -1], repeat=size):
            if set(tiers) >= set(range(1, highest + 1)):
                yield tiers


def tiered_row(
    tiers: Tiers, attractions: Mapping[int, Scalar], assortment: int
) -> dict[int, Scalar]:
    """The attraction of each choice that counts in this assortment, and zero for the others."""
    tier = {NO_PURCHASE: 0, **{bit: tiers[bit.bit_length() - 1] for bit in bits(assortment)}}
    top = max(tier.values())
    return {c: attractions[c] * int(tier[c] == top) for c in [*bits(assortment), NO_PURCHASE]}


class LogitSpace:
    def __init__(self, tiers: Tiers) -> None:
        self.tiers = tiers
        self._products = list(bits((1 << len(tiers)) - 1))
        self.variables = [f"attraction_{bit}" for bit in self._products]
        ring = fmpq_mpoly_ctx.get(self.variables, "lex")
        self._attractions = {
            NO_PURCHASE: ring.constant(1),
            **dict(zip(self._products, ring.gens())),
        }

    def ratio(self, term: Linear) -> tuple[Scalar, Scalar]:
        """A numerator and a positive denominator, as polynomials."""
        one = self._attractions[NO_PURCHASE]
        over: dict[str, tuple[Scalar, Scalar]] = {}
        for (choice, assortment), factor in term.terms:
            row = tiered_row(self.tiers, self._attractions, assortment)
            total = sum(row.values())
            over[str(total)] = (over.get(str(total), (0,))[0] + factor * row[choice], total)
        top, bottom = 0 * one, one
        for part, total in over.values():
            if part:
                top, bottom = top * total + part * bottom, bottom * total
        return top, bottom

    def evident(self, term: Linear, relation: str) -> bool | None:
        """Whether `term relation 0`, if the signs of the coefficients alone decide it."""
        signs = {bool(factor > 0) for factor in self.ratio(term)[0].coeffs()}
        if len(signs) == 2:
            return None
        return relation != ">" if not signs else signs.pop() and relation != "=="

    def table(self, values: Mapping[str, Scalar], one: Scalar) -> dict[int, dict[int, Scalar]]:
        attractions = {
            NO_PURCHASE: one,
            **dict(zip(self._products, map(values.get, self.variables))),
        }
        rows = (tiered_row(self.tiers, attractions, mask) for mask in range(1 << len(self.tiers)))
        return {s: {c: v / sum(row.values()) for c, v in row.items()} for s, row in enumerate(rows)}
