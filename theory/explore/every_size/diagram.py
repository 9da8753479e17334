"""A clause on a Venn diagram: the constraints under which it fails, at any number of products."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

import z3

from theory.claims.cells import LogitCells, ModelCells, NoCells, RankingCells
from theory.claims.evaluator import Env, Evaluator
from theory.claims.syntax import Clause, Loop, Node
from theory.claims.words import Kind
from theory.explore.every_size.ratio import Ratio, total
from theory.explore.every_size.venn import Members, Scope
from theory.subsets import bits
from theory.support import z3_terms
from theory.support.exact import from_fast
from theory.support.z3_terms import Term, all_of, any_of, implication, negation

TYPE = -1  # the slot of the products that a customer prefers to no purchase


class Assignment(NamedTuple):
    """Values for some loops' variables. If it is `reached`, it stands for so many `copies`."""

    reached: Term
    copies: Term
    scope: Scope


class Layout(NamedTuple):
    """A solution with whole counts, as masks. The named products come first."""

    size: int
    regions: dict[int, int]
    sets: dict[int, int]


class Diagram(ABC):
    """Subclasses say what the probabilities are.

    With `whole`, the regions' sizes are integers. Otherwise they are reals that are 0, 1, or at
    least 2: a relaxation that Z3 decides more easily, and for which `unsat` is still a proof.

    Attributes
    ----------
    setting
        The constraints that describe an instance of the clause.
    labels
        Words for some of the conditions and unknowns, by their id, for explanations.
    """

    has_type: ClassVar[bool] = True

    def __init__(
        self,
        clause: Clause,
        naming: Sequence[int],
        whole: bool,
        restrictions: Iterable[Clause] = (),
    ) -> None:
        self.clause, self.is_whole = clause, whole
        self.setting: list[Term] = []
        self.labels: dict[int, tuple[Term, str]] = {}
        self.scope = self._first_scope(naming)
        self.size = self.scope.size(self.scope.everything)
        self.setting += [any_of(n == 0, n == 1, n >= 2) for n in self.scope.counts.values()]
        self.setting.append(self.size >= 1)
        self._declare()
        for loop in clause.loops:
            value, domain = self.scope.sets[loop.slot], self.scope.set(loop.domain)
            self.setting.append(self.scope.is_empty(value - domain))
            self.setting += [self.truth(test, self.scope) for test in loop.filters]
        for restriction in restrictions:
            for each in list(self._assignments(restriction.loops, self.scope)):
                holds = self.truth(restriction.condition, each.scope)
                self.setting.append(implication(each.reached, holds))
        self._failure = negation(self.truth(clause.condition, self.scope))

    @property
    def constraints(self) -> list[Term]:
        return [*self.setting, self._failure]

    # What a subclass supplies.

    def _declare(self) -> None:  # noqa: B027
        """Make the unknowns that describe the customers."""

    @abstractmethod
    def _lookup(self, op: str, arguments: list[Members], scope: Scope) -> Ratio:
        """A word that reads the table or the revenues. Raises `NotImplementedError` for a new one."""

    @abstractmethod
    def cells(self, model: Any, layout: Layout) -> ModelCells | RankingCells | LogitCells:
        """The choice probabilities of a solution."""

    def refine(self, size: int) -> bool:
        """Make exact, up to this size, whatever was only bounded; say if that added anything."""
        return False

    def preferences(self) -> list[Term]:
        """Constraints that would make a counterexample easier to read."""
        return []

    # Unknowns.

    def labelled(self, term: Term, words: str) -> Term:
        if z3.is_expr(term):
            self.labels.setdefault(term.get_id(), (term, words))
        return term

    def number(self, value: int) -> Term:
        return z3_terms.whole(value) if self.is_whole else z3_terms.rational(value)

    def unknown_count(self, name: str) -> Term:
        return z3_terms.integer(f"whole_{name}") if self.is_whole else z3_terms.real(name)

    def _first_scope(self, naming: Sequence[int]) -> Scope:
        products = [loop for loop in self.clause.loops if loop.kind is Kind.PRODUCT]
        set_loops = [loop for loop in self.clause.loops if loop.kind is Kind.SET]
        names = tuple(products[naming.index(place)].name for place in sorted(set(naming)))
        own = {loop.name for loop in self.clause.loops}
        titles = (
            {TYPE: next(t for t in ("C", "D", "type", "(type)") if t not in own)}
            if self.has_type
            else {}
        )
        titles |= {loop.slot: loop.name for loop in set_loops}

        def scope_over(regions: Iterable[int]) -> Scope:
            counts = {region: self.unknown_count(f"region_{region}") for region in regions}
            scope = Scope(names, counts, {}, self.number(0))
            for loop, place in zip(products, naming):
                scope = scope.binding(loop.slot, scope.single(place))
            for bit, (slot, title) in enumerate(titles.items()):
                named = tuple(
                    self.labelled(z3_terms.flag(f"set_{bit}_holds_{place}"), f"{name} ∈ {title}")
                    for place, name in enumerate(names)
                )
                held = frozenset(region for region in counts if region >> bit & 1)
                scope = scope.binding(slot, Members(named, held, title))
            return scope

        # A region that lies in a set but outside that set's domain is empty.
        full = scope_over(range(1 << len(titles)))
        outside = [full.sets[loop.slot] - full.set(loop.domain) for loop in set_loops]
        scope = scope_over(r for r in full.counts if not any(r in part.regions for part in outside))
        for region, count in scope.counts.items():
            inside = [title for bit, title in enumerate(titles.values()) if region >> bit & 1]
            apart = [title for title in titles.values() if title not in inside]
            apart += ["{" + ", ".join(names) + "}"] if names else []
            self.labelled(count, "|" + " ∖ ".join([" ∩ ".join(inside) or "N", *apart]) + "|")
        return scope

    def amounts(self, name: str, relation: str) -> tuple[list[Term], dict[int, Term]]:
        """An amount for each named product and a total for each region, each `>` or `>=` zero."""
        own = [z3_terms.real(f"{name}_{place}") for place in range(len(self.scope.names))]
        totals = {region: z3_terms.real(f"{name}_in_{region}") for region in self.scope.counts}
        for amount, product in zip(own, self.scope.names):
            self.setting.append(amount > 0 if relation == ">" else amount >= 0)
            self.labelled(amount, f"the {name} of {product}")
        for region, amount in totals.items():
            count, is_allowed = (
                self.scope.counts[region],
                amount > 0 if relation == ">" else amount >= 0,
            )
            self.setting.append(z3_terms.choice(count == 0, amount == 0, is_allowed))
            self.labelled(amount, f"the total {name} of {self.labels[count.get_id()][1][1:-1]}")
        return own, totals

    def amount_of(self, members: Members, amounts: tuple[list[Term], dict[int, Term]]) -> Term:
        """The total over a set. No representative may have been picked."""
        (own, totals), zero = amounts, z3_terms.rational(0)
        named = [
            z3_terms.choice(inside, amount, zero) for inside, amount in zip(members.named, own)
        ]
        return sum([*named, *(totals[region] for region in sorted(members.regions))], zero)

    def size_of(self, members: Members, scope: Scope) -> Term:
        size = scope.size(members)
        return size if scope.picked else self.labelled(size, f"|{members.text}|")

    # The clause's parts as Z3's terms.

    def _assignments(self, loops: Sequence[Loop], scope: Scope) -> Iterator[Assignment]:
        """A product loop visits each named product, and one representative of each region.

        A set loop, which only a restriction has, visits just the type and its complement.
        """
        if not loops:
            yield Assignment(True, None, scope)
            return
        loop, domain = loops[0], scope.set(loops[0].domain)
        if loop.kind is Kind.SET:
            sets = [scope.sets[TYPE], scope.everything - scope.sets[TYPE]] if self.has_type else []
            firsts = [
                Assignment(scope.is_empty(s - domain), None, scope.binding(loop.slot, s))
                for s in sets
            ]
        else:
            firsts = [
                Assignment(inside, None, scope.binding(loop.slot, scope.single(place)))
                for place, inside in enumerate(domain.named)
                if inside is not False
            ]
            for region in sorted(domain.regions):
                left = scope.unpicked(region)
                firsts.append(
                    Assignment(left > 0, left, scope.picking(region, loop.slot, loop.name))
                )
        for first in firsts:
            passes = [self.truth(test, first.scope) for test in loop.filters]
            for rest in self._assignments(loops[1:], first.scope):
                factors = [each.copies for each in (first, rest) if each.copies is not None]
                copies = math.prod(factors[1:], start=factors[0]) if factors else None
                yield Assignment(all_of(first.reached, *passes, rest.reached), copies, rest.scope)

    def _guarded(self, node: Node, scope: Scope) -> Iterator[Assignment]:
        for each in self._assignments(node.loops, scope):
            yield each._replace(reached=all_of(each.reached, self.truth(node.args[0], each.scope)))

    def truth(self, node: Node, scope: Scope) -> Term:
        if node.loops:
            found = [
                (e.reached, self.truth(node.args[1], e.scope)) for e in self._guarded(node, scope)
            ]
            join, link = {"all": (all_of, implication), "any": (any_of, all_of)}[node.op]
            return join(*itertools.starmap(link, found))
        match node.op, node.args:
            case "const", _:
                return bool(node.value)
            case "sets", (left, right):
                return scope.compare(scope.set(left), node.value, scope.set(right))
            case "compare", (left, right):
                return self.value(left, scope).compared(node.value, self.value(right, scope))
        parts = [self.truth(argument, scope) for argument in node.args]
        if node.op == "iff":
            same = all_of(implication(*parts), implication(*reversed(parts)))
            return same if node.value == "==" else negation(same)
        connective: Any = {"and": all_of, "or": any_of, "not": negation, "implies": implication}[
            node.op
        ]
        return connective(*parts)

    def value(self, node: Node, scope: Scope) -> Ratio:
        if node.is_constant:
            return self._constant(node)
        if node.op == "len":
            return Ratio.of(self.size_of(scope.set(node.args[0]), scope))
        if node.word.reads:
            return self._lookup(node.op, [scope.set(argument) for argument in node.args], scope)
        if node.loops:
            found = [
                (each, self.value(node.args[1], each.scope)) for each in self._guarded(node, scope)
            ]
            if node.op != "sum":
                return self._extreme(node.op, [(each.reached, term) for each, term in found])
            terms = [
                (term if each.copies is None else term * Ratio.of(each.copies)).only_if(
                    each.reached
                )
                for each, term in found
            ]
            return total([Ratio.of(scope.zero), *terms])
        if node.op == "**":
            base = self.value(node.args[0], scope)
            return math.prod([base] * (int(node.args[1].value) - 1), start=base)
        match node.op, [self.value(argument, scope) for argument in node.args]:
            case "min" | "max", options:
                return self._extreme(node.op, [(True, option) for option in options])
            case "neg", [term]:
                return -term
            case "abs", [term]:
                return abs(term)
            case "+", [left, right]:
                return left + right
            case "-", [left, right]:
                return left - right
            case "*", [left, right]:
                return left * right
            case "/", [left, right]:
                return left / right
        raise ValueError(f"{node.text} is outside what a diagram can express")

    def _constant(self, node: Node) -> Ratio:
        try:
            value = Fraction(from_fast(Evaluator(NoCells(0)).compile(node)([])))
        except ZeroDivisionError:
            return replace(Ratio.of(self.number(0)), defined=False)
        bottom = None if value.denominator == 1 else self.number(value.denominator)
        return Ratio.of(self.number(value.numerator), bottom)

    def _extreme(self, op: str, options: list[tuple[Term, Ratio]]) -> Ratio:
        best, is_found = Ratio.of(self.number(0)), False
        for counts, option in options:
            option = option.only_if(counts)
            is_better = option.compared({"min": "<", "max": ">"}[op], best)
            best = option.or_else(all_of(counts, any_of(negation(is_found), is_better)), best)
            is_found = any_of(is_found, counts)
        return replace(best, defined=all_of(best.defined, is_found))

    # Reading a solution.

    def layout(self, model: Any) -> Layout:
        size, regions = len(self.scope.names), {}
        for region, count in self.scope.counts.items():
            length = model.eval(count, model_completion=True).as_long()
            regions[region] = ((1 << length) - 1) << size
            size += length

        def mask(members: Members) -> int:
            flags = (model.eval(z3_terms.formula(t), model_completion=True) for t in members.named)
            named = sum(z3.is_true(inside) << place for place, inside in enumerate(flags))
            return named + sum(regions[region] for region in members.regions)

        return Layout(size, regions, {slot: mask(value) for slot, value in self.scope.sets.items()})

    def env(self, layout: Layout) -> Env:
        return [layout.sets.get(slot, 0) for slot in range(self.clause.as_claim().slots)]

    def spread(
        self, model: Any, layout: Layout, amounts: tuple[list[Term], dict[int, Term]]
    ) -> dict[int, Fraction]:
        """Each product's amount, with a region's total shared equally. Irrational ones are rounded."""

        def read(term: Term) -> Fraction:
            value = model.eval(term, model_completion=True)
            return z3_terms.fraction(value.approx(20) if z3.is_algebraic_value(value) else value)

        own, totals = amounts
        shares = {1 << place: read(amount) for place, amount in enumerate(own)}
        for region, mask in layout.regions.items():
            if mask:
                shares |= dict.fromkeys(bits(mask), read(totals[region]) / mask.bit_count())
        return shares
