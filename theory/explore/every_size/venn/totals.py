"""Numbers that differ between the products of a region, and their totals.

A term that reads such a number is a function of the picked product. Its total over a region is an
unknown, and what holds of each product there adds up to facts about the totals.
"""

import itertools
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from theory.explore.every_size.algebra import ranges
from theory.explore.every_size.algebra.expressions import (
    ONE,
    SIGNS,
    ZERO,
    Domain,
    Expression,
    Formula,
    Term,
    all_of,
    any_of,
    choice,
    comparison,
    conjuncts,
    implication,
    negation,
    number,
    over_if_positive,
    product,
    rebuilt,
    total,
    unfolded,
)
from theory.explore.every_size.algebra.printing import inline
from theory.explore.every_size.venn.regions import Obstacle, Pick, Region, Regions
from theory.support.rational_functions import NOT_NEGATIVE, POSITIVE, Interval

# A product of a picked product's own numbers, and of reciprocals that read them, with their powers.
Function: TypeAlias = frozenset[tuple[Expression, int]]
Combination: TypeAlias = dict[Function, Term]  # each with a coefficient that is the same for all

_CONSTANT: Function = frozenset()
_MAX_FUNCTIONS = 40


class Family(NamedTuple):
    """A number for each product. `title` has `{}` in the place of the product."""

    key: Hashable
    title: str
    range: Interval


class Sample(NamedTuple):
    """One product of a region, if it has any. With `extreme`, one whose term stands in that relation to
    the term of each."""

    region: Region
    extreme: tuple[str, Term] | None = None


class _Pointwise(NamedTuple):
    """If the guard holds, each product of a region has the combination `>=`, `>` or `==` zero."""

    guard: Formula
    combination: Combination
    relation: str
    reason: str


def _term(function: Function) -> Term:
    ordered = sorted(function, key=lambda factor: inline(factor[0]))
    return product(factor for factor, power in ordered for _ in range(power))


def _times(left: Combination, right: Combination) -> Combination:
    result: Combination = {}
    for (first, one), (second, other) in itertools.product(left.items(), right.items()):
        function = frozenset((Counter(dict(first)) + Counter(dict(second))).items())
        result[function] = result.get(function, ZERO) + one * other
    if len(result) > _MAX_FUNCTIONS:
        raise Obstacle(f"a term of a sum has over {_MAX_FUNCTIONS} parts that differ by product")
    return result


def _separated(term: Term, depth: int) -> Combination:
    if depth not in term.depths:
        return {_CONSTANT: term}
    if term.op in ("unknown", "over"):
        if len(term.depths) > 1:
            raise Obstacle("a divisor reads the numbers of two products of inner loops")
        return {frozenset([(term, 1)]): ONE}
    if term.op == "*":
        result = {_CONSTANT: ONE}
        for factor in term.args:
            result = _times(result, _separated(factor, depth))
        return result
    if term.op == "if":
        then, otherwise = (_separated(branch, depth) for branch in term.args[1:])
        return {
            f: choice(term.args[0], then.get(f, ZERO), otherwise.get(f, ZERO))
            for f in then | otherwise
        }
    result = {_CONSTANT: number(term.value[0])}
    for part, by in zip(term.args, term.value[1:]):
        for function, factor in _separated(part, depth).items():
            result[function] = result.get(function, ZERO) + factor * by
    return result


def _bounds(term: Term) -> Iterator[Formula]:
    low, high, excludes_low, excludes_high = term.range
    for end, relation, is_open in ((low, ">", excludes_low), (high, "<", excludes_high)):
        if end is not None:
            yield unfolded(term, relation if is_open else f"{relation}=", number(end))


class Totals:
    def __init__(self, regions: Regions) -> None:
        self._regions = regions
        self.families: dict[Expression, Family] = {}  # of each unknown that has a depth
        self.sums: dict[Region, dict[Function, Term]] = {region: {} for region in regions.all}
        self.products: dict[tuple[Region, Term, Term], Term] = {}  # by factor and count
        self.samples: dict[Sample, str] = {}  # each with its name
        self._pointwise: dict[Region, dict[Formula, str]] = {region: {} for region in regions.all}

    def _name(self, sample: Sample) -> str:
        return self.samples.setdefault(sample, f"{self._regions.letter}{len(self.samples) + 1}")

    def legend(self) -> Iterator[tuple[str, str]]:
        for (region, extreme), name in self.samples.items():
            meaning = f"a product of {self._regions.title(region)}"
            if extreme:
                most = "greatest" if extreme[0] == ">=" else "least"
                meaning += f" with the {most} {inline(extreme[1])}"
            yield name, meaning

    def own(self, family: Family, of: int | Sample) -> Term:
        """The number of the product at this depth, or of a sample."""
        name, depth = (self._regions.letter, of) if isinstance(of, int) else (self._name(of), 0)
        described = (family.title.format(name), Domain.REAL, family.range, True, depth)
        result = self._regions.unknown((family.key, of), *described)
        if depth:
            self.families[result] = family
        return result

    def moved(self, expression: Any, depth: int, to: int | Sample) -> Any:
        """With another product's numbers in the place of those at this depth."""

        @cache
        def move(part: Expression) -> Any:
            if depth not in part.depths:
                return part
            if part.op == "unknown":
                return self.own(self.families[part], to)
            if part.op == "over" and isinstance(to, Sample):  # the region may be empty
                return over_if_positive(move(part.args[0]))
            return rebuilt(part, move)

        return expression if isinstance(expression, bool) or depth == to else move(expression)

    def note(self, pick: Pick, formula: Formula, reason: str) -> None:
        """Each product of the pick's region meets this."""
        for part in conjuncts(self.moved(formula, pick.depth, 1)):
            self._pointwise[pick.region].setdefault(part, reason)

    def is_noted(self, pick: Pick, formula: Formula) -> bool:
        parts = conjuncts(self.moved(formula, pick.depth, 1))
        return all(part in self._pointwise[pick.region] for part in parts)

    def is_positive(self, term: Term, picks: frozenset[Pick]) -> bool:
        """Evidently so, once a total that cannot be negative is read as the pick's term and the rest."""
        (pick, *others), parts = picks, {}
        for function, whole in self.sums[pick.region].items():
            if -1 not in _term(function).signs and not others:
                parts[whole] = whole + self.moved(_term(function), 1, pick.depth)

        @cache
        def split(part: Expression) -> Any:
            return parts.get(part) or (part if part.op == "over" else rebuilt(part, split))

        return bool(split(term).signs == {1})

    # Folding over a region, less the products of it that were picked `earlier`.

    def sum(self, term: Term, pick: Pick, earlier: Sequence[Pick]) -> Term:
        parts = []
        for function, factor in _separated(term, pick.depth).items():
            if factor is not ZERO:
                plain = frozenset((self.moved(f, pick.depth, 1), power) for f, power in function)
                taken = (self.moved(_term(plain), 1, each.depth) for each in earlier)
                parts.append(factor * (self._total(plain, pick.region) - total(taken)))
        return total(parts)

    def _total(self, function: Function, region: Region) -> Term:
        if not function:
            return self._regions.count(region)
        if function not in self.sums[region]:
            term, letter = _term(function), self._regions.letter
            where = NOT_NEGATIVE if -1 not in term.signs else ranges.ANYWHERE
            meaning = f"the sum of {inline(term)} for {letter} in {self._regions.title(region)}"
            found = self._regions.unknown(("sum", function, region), meaning, Domain.REAL, where)
            self.sums[region][function] = found
        return self.sums[region][function]

    def product(self, factor: Term, pick: Pick, earlier: Sequence[Pick]) -> Term:
        if factor.depths - {pick.depth} or (factor.depths and earlier):
            raise Obstacle("its factors read the numbers of a product of an outer loop")
        count = self._regions.count(pick.region) - len(earlier)
        return self.power(self.moved(factor, pick.depth, 1), count, pick.region)

    def power(self, factor: Term, count: Term, region: Region = ()) -> Term:
        """The product of so many factors, which are alike or are those of the region's products."""
        if factor is ONE:
            return ONE
        key = (region if factor.depths else (), factor, count)
        if key not in self.products:
            is_small, is_large = (comparison(factor, sign, ONE) is True for sign in ("<=", ">="))
            where = POSITIVE if factor.signs == {1} else NOT_NEGATIVE
            where = where.below(ONE.constant, False) if is_small else where
            where = where.above(ONE.constant, False) if is_large else where
            meaning = f"({inline(factor)})^({inline(count)})"
            if factor.depths:
                over = f"{self._regions.letter} in {self._regions.title(region)}"
                meaning = f"the product of {inline(factor)} for {over}"
            where = ranges.ANYWHERE if -1 in factor.signs else where
            result = self.products[key] = self._regions.unknown(key, meaning, Domain.REAL, where)
            one = self.moved(factor, 1, Sample(region))
            beyond = "<=" if is_small and -1 not in factor.signs else ">=" if is_large else None
            facts = [
                implication(comparison(count, "=="), comparison(result, "==", ONE)),
                implication(comparison(count, "==", ONE), comparison(result, "==", one)),
                not beyond or implication(comparison(count, ">"), comparison(result, beyond, one)),
            ]
            self._regions.add(
                all_of(facts), "a product of no factors is 1, and of one is that factor"
            )
        return self.products[key]

    def extreme(self, term: Term, pick: Pick, relation: str) -> Term:
        """The value that stands in this relation to the term of each product of the region."""
        plain = self.moved(term, pick.depth, 1)
        value: Term = self.moved(plain, 1, sample := Sample(pick.region, (relation, plain)))
        self.note(pick, comparison(value, relation, term), f"the choice of {self._name(sample)}")
        return value

    # What follows for the totals.

    def add_facts(self) -> None:
        for region in self._regions.all:
            if self._pointwise[region]:
                self._name(Sample(region))
            for fact in self._addable(region):
                self._add_up(fact, region)
            for each in self.sums[region].values():
                is_empty = negation(self._regions.is_inhabited(region))
                self._regions.add(implication(is_empty, comparison(each, "==")), "an empty sum")
        for sample in list(self.samples):
            self._describe(sample)

    def _describe(self, sample: Sample) -> None:
        region, add = sample.region, self._regions.add
        exists, place = self._regions.is_inhabited(region), self._regions.title(region)
        for formula, reason in self._pointwise[region].items():
            at_sample = implication(exists, self.moved(formula, 1, sample))
            add(at_sample, f"{reason}, at {self.samples[sample]} in {place}")
        is_alone = comparison(self._regions.count(region), "==", ONE)
        for function, whole in self.sums[region].items():
            part = self.moved(_term(function), 1, sample)
            reason = f"{self.samples[sample]} lies in {place}"
            add(implication(is_alone, comparison(whole, "==", part)), reason)
            if -1 not in _term(function).signs:
                add(implication(exists, comparison(whole, ">=", part)), reason)

    def _as_pointwise(self, formula: Formula, reason: str) -> Iterator[_Pointwise]:
        if isinstance(formula, bool):
            return
        options = formula.args if formula.op == "or" else (formula,)
        own = [option for option in options if option.depths]
        guard = negation(any_of(option for option in options if not option.depths))
        for part in conjuncts(own[0]) if len(own) == 1 else ():
            if isinstance(part, Expression) and part.op in SIGNS and part.op != "!=":
                gap = (part.args[0] - part.args[1]) * (-1 if "<" in part.op else 1)
                for form in dict.fromkeys([gap.cleared[0], gap]):
                    combination = {f: c for f, c in _separated(form, 1).items() if c is not ZERO}
                    yield _Pointwise(guard, combination, part.op.replace("<", ">"), reason)

    def _addable(self, region: Region) -> Iterator[_Pointwise]:
        """What holds of each product, alone or times something, where it speaks of totals in use."""
        used = [*self.sums[region]]
        atoms = dict.fromkeys(
            atom for function in used for atom, _ in sorted(function, key=lambda f: inline(f[0]))
        )
        noted = [p for each in self._pointwise[region].items() for p in self._as_pointwise(*each)]
        for term in dict.fromkeys([*atoms, *map(_term, used)]):
            for bound in _bounds(term):
                noted += self._as_pointwise(bound, f"the range of {inline(term)}")
        for atom in (atom for atom in atoms if atom.op == "over"):
            one = _times(_separated(atom.args[0], 1), _separated(atom, 1))
            one[_CONSTANT] = one.get(_CONSTANT, ZERO) - 1
            noted.append(_Pointwise(True, one, "==", "a term times its reciprocal"))
        alone = [fact for fact in noted if fact.combination.keys() & used]
        yield from alone
        known = {_CONSTANT, *used, *(f for fact in alone for f in fact.combination)}
        for first, second in itertools.combinations_with_replacement(noted, 2):
            combination = _times(first.combination, second.combination)
            if combination.keys() <= known:
                relations = {first.relation, second.relation}
                relation = "==" if "==" in relations else max(relations)  # `>=` is the weaker
                guard, reason = all_of([first.guard, second.guard]), first.reason
                yield _Pointwise(guard, combination, relation, f"{reason}, times {second.reason}")

    def _add_up(self, fact: _Pointwise, region: Region) -> None:
        added = total(by * self._total(f, region) for f, by in fact.combination.items())
        reason = f"{fact.reason}, added up over {self._regions.title(region)}"
        weakly = comparison(added, "==" if fact.relation == "==" else ">=")
        self._regions.add(implication(fact.guard, weakly), reason)
        if fact.relation == ">":
            exists = all_of([fact.guard, self._regions.is_inhabited(region)])
            self._regions.add(implication(exists, comparison(added, ">")), reason)

    def alike(self, most: int) -> Iterator[Formula]:
        """That all products of a region have the same numbers, and that it has at most so many."""
        for region in self._regions.all:
            count, first = self._regions.count(region), Sample(region)
            for function, whole in self.sums[region].items():
                yield comparison(whole, "==", count * self.moved(_term(function), 1, first))
            for sample, family in itertools.product(list(self.samples), {*self.families.values()}):
                if sample.region == region:
                    yield comparison(self.own(family, sample), "==", self.own(family, first))
        for (region, factor, count), whole in self.products.items():
            one = self.moved(factor, 1, Sample(region))
            for times in range(2, most + 1):
                is_so_many = comparison(count, "==", number(times))
                yield implication(is_so_many, comparison(whole, "==", product([one] * times)))
