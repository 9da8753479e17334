"""Under `rum`, a convex clause holds for every table if it holds for every single ranking."""

import itertools
from typing import Any

from theory.claims.cells import RankingCells
from theory.claims.syntax import Clause
from theory.claims.words import Reads
from theory.classes import CONSIDERATION, RANKINGS
from theory.explore.every_size.diagram import TYPE, Layout
from theory.explore.every_size.one_type import OneType, TypeDiagram
from theory.explore.every_size.ratio import Ratio
from theory.explore.every_size.venn import Members, Scope
from theory.subsets import bits
from theory.support import z3_terms
from theory.support.z3_terms import Term, all_of, choice, implication


class RankingDiagram(TypeDiagram):
    """One ranking of the set `TYPE`, which beats no purchase. A lower place is better.

    P0 and H0 are as for a consideration set. For the rest, only the places of the named products
    matter, and each region's best and worst.
    """

    def _declare(self) -> None:
        super()._declare()
        ranked = sorted(self.scope.sets[TYPE].regions)
        self._places = [self.unknown_count(f"place_{i}") for i in range(len(self.scope.names))]
        self._best = {region: self.unknown_count(f"best_{region}") for region in ranked}
        self._worst = {region: self.unknown_count(f"worst_{region}") for region in ranked}
        for region in ranked:
            best, worst = self._best[region], self._worst[region]
            self.setting.append(choice(self.scope.counts[region] >= 2, best < worst, best == worst))
        ends = [*self._best.values(), *self._worst.values()]
        pairs = [*itertools.combinations(self._places, 2), *itertools.product(self._places, ends)]
        self.setting += [first != second for first, second in pairs]

    def _stands(self, product: Members, is_above: bool, others: Members, scope: Scope) -> Term:
        """The product is above all the others, which lie in the type; or else below them all."""
        own = self._places[product.named.index(True)]
        ends = self._best if is_above else self._worst
        rivals = [*zip(others.named, self._places)]
        rivals += [(scope.counts[region] > 0, ends[region]) for region in sorted(others.regions)]
        return all_of(
            *(implication(counts, own < at if is_above else own > at) for counts, at in rivals)
        )

    def _share(self, product: Members, seen: Members, scope: Scope) -> Ratio:
        is_first = self._stands(product, True, seen - product, scope)
        wins = all_of(scope.is_empty(product - seen), is_first)
        return self._indicator(
            self.labelled(wins, f"{product.text[1:-1]} ranks first in {seen.text}")
        )

    def _block_marschak(self, product: Members, offered: Members, scope: Scope) -> Ratio:
        """1 if the product is in the type, and exactly the products outside S are above it."""
        considered, above = scope.sets[TYPE], scope.everything - (offered | product)
        is_met = all_of(
            scope.is_empty((above | product) - considered),
            self._stands(product, False, above & considered, scope),
            self._stands(product, True, (offered & considered) - product, scope),
        )
        words = f"{product.text[1:-1]} is in {considered.text}, with exactly {above.text} above it"
        return self._signed(self._indicator(self.labelled(is_met, words)), product, offered, scope)

    def cells(self, model: Any, layout: Layout) -> RankingCells:
        def read(place: Term) -> Any:
            return z3_terms.fraction(model.eval(place, model_completion=True))

        places = {1 << i: read(place) for i, place in enumerate(self._places)}
        for region in self._best:
            members = list(bits(layout.regions[region]))
            places |= dict.fromkeys(members, read(self._worst[region]))
            places |= dict.fromkeys(members[:1], read(self._best[region]))
        return RankingCells(layout.size, sorted(bits(layout.sets[TYPE]), key=places.__getitem__))


class OneRanking(OneType):
    method = "Z3 on one ranking's Venn regions"
    diagram = RankingDiagram
    model_class = RANKINGS
    always_met = RANKINGS.each_type_meets

    def fits_assumptions(self) -> bool:
        """A model's types are better served by the prover for one set."""
        return self.question.lies_within(RANKINGS) and CONSIDERATION not in self.question.classes

    def rests_on(self) -> tuple[str, ...]:
        if RANKINGS in self.question.classes:
            mixture = "By Falmagne's theorem, a table with random utility is a mixture of rankings."
        else:
            wider = (wider for kind in self.question.classes for wider in kind.lineage)
            mixture = next(kind.why_within for kind in wider if kind.parent is RANKINGS)
        return (
            mixture,
            "A convex condition holds for every mixture if it holds for every single ranking.",
            "For one ranking, only the named products' places matter, and each region's best and worst.",
            *self._support_step(),
        )

    def obstacle(self, clause: Clause) -> str | None:
        if priced := clause.first_reading(Reads.REVENUES):
            return f"`{priced.text}` is a revenue"
        if sales := clause.first_reading(Reads.SALES, within_loops=True):
            return f"`{sales.text}` is in an inner loop, and places differ within a region"
        return super().obstacle(clause)

    def admits(self, restriction: Clause) -> bool:
        return not restriction.first_reading(Reads.SALES)
