"""Claims on revenues, under a mixture of types: linear programs from both sides.

Fix the order of the revenues, with its ties. A way for the claim to fail is then a few inequalities,
each linear in the revenues and in the weights.

- From below: put the revenues on a ladder of fixed ratios, and solve for the weights. On the steep
  ladder each revenue is 1/ε times the next, and a type counts by its leading power of ε.
- From above: the revenues are a sum of steps, each paid by the dearest few levels. Give each pair of
  a step and a type an unknown of its own, in place of their product. That only adds solutions, so
  if there is none, the claim cannot fail in this way.
"""

import contextlib
import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from theory.claims.cells import NoCells, TableCells
from theory.claims.evaluator import Compiled, Env, Evaluator
from theory.claims.syntax import Node
from theory.classes import CONSIDERATION, RANKINGS
from theory.classes.parameters import Cell
from theory.explore.by_size import terms
from theory.explore.by_size.flaws import is_inhabited
from theory.explore.by_size.grounding import Grounder
from theory.explore.by_size.linear_cases import NotLinear, by_revenue, cases
from theory.explore.by_size.setting import settings
from theory.explore.by_size.slices import MAX_TYPES
from theory.explore.by_size.symmetry import Groups, no_groups, orbits
from theory.explore.by_size.terms import Atom, Linear
from theory.explore.counterexample import Point
from theory.explore.question import Question
from theory.explore.sharpening.games import mix
from theory.explore.sharpening.germs import EPSILON
from theory.explore.sharpening.template import HUGE, Cut, Template
from theory.explore.sharpening.witnesses import Path
from theory.subsets import NO_PURCHASE, bits
from theory.support.deadline import Deadline
from theory.support.errors import Uncertified
from theory.support.exact import Scalar

_RATIOS = (10, 2)
_MAX_RAISES = 6  # for one instance in one sweep, since an irrational bound has no last one

# By a product of revenues, given as their levels: its factor in each row, for each type.
Factors: TypeAlias = dict[tuple[int, ...], Any]


def _is_revenue(node: Node) -> bool:
    """Whether the order of the revenues says which of them this number is."""
    if node.op in ("min", "max"):
        if node.loops:
            return _is_settled(node.args[0]) and _is_revenue(node.args[1])
        return all(map(_is_revenue, node.args))
    return node.op == "r" and _is_settled(node.args[0])


def _is_settled(node: Node) -> bool:
    """Whether the order of the revenues gives its value."""
    if node.op == "compare" and all(map(_is_revenue, node.args)):
        return True
    return not node.word.reads and all(map(_is_settled, node.args))


class _InOrder(Grounder):
    """Grounds for revenues that are equal within each group, and rise from one group to the next."""

    def __init__(self, groups: Groups, deadline: Deadline) -> None:
        super().__init__(sum(groups).bit_length(), deadline)
        self.groups = groups
        self.levels = {j: level for level, group in enumerate(groups) for j in bits(group)}
        self._structure.cells.with_revenues(self.levels)  # type: ignore[attr-defined]

    def _is_fixed(self, node: Node) -> bool:
        return _is_settled(node)

    def _compile(self, node: Node) -> Compiled:
        if not _is_revenue(node):
            return super()._compile(node)
        level = self._structure.compile(node)

        def symbol(env: Env) -> terms.Term:
            try:
                return terms.symbol(str(level(env)))
            except ZeroDivisionError:
                raise NotLinear from None

        return symbol

    def _expected_revenue(self, assortment: int) -> terms.Term:
        sales = (
            terms.multiply(terms.symbol(str(self.levels[j])), terms.cell(j, assortment))
            for j in bits(assortment)
        )
        return terms.add(sales)


class Types(NamedTuple):
    """Types of customer: their chances at a cell, and the table of some weights. Only if they
    `are_all` does every table that meets the assumptions come from them."""

    chances: Callable[[Cell], Sequence[Scalar]]
    point: Callable[[Mapping[int, Scalar], Scalar], Point]
    are_all: bool = True


class _Rows(dict[int, dict[int, Scalar]]):
    """The table of a mixture, worked out as it is read."""

    def __init__(self, types: Types, weights: Mapping[int, Scalar]) -> None:
        self._chances, self._weights = types.chances, weights

    def __missing__(self, menu: int) -> dict[int, Scalar]:
        columns = {choice: self._chances((choice, menu)) for choice in [*bits(menu), NO_PURCHASE]}
        self[menu] = {
            choice: sum(weight * column[place] for place, weight in self._weights.items())
            for choice, column in columns.items()
        }
        return self[menu]


def types_of(question: Question, size: int, deadline: Deadline) -> Types | None:
    """Those of the assumed class, if customers share no parameter; or else some to try."""
    if question.defined:
        only, *others = question.defined
        if others or only.shared or only.has_numbers or not only.sales:
            return None
        if not is_inhabited(only, size, deadline):
            return None
        setting = next(settings(question, size))
        (source,) = setting.slices

        def member(weights: Mapping[int, Scalar], one: Scalar) -> Point:
            return setting.point({source.weight(i): w for i, w in weights.items()}, {}, one)

        return Types(source.column, member)
    kind = question.mixture or RANKINGS
    kind = kind if kind.type_count(size) <= MAX_TYPES else CONSIDERATION
    each = kind.types(size)

    def table(weights: Mapping[int, Scalar], one: Scalar) -> Point:
        rows = _Rows(types, weights)
        return Point({menu: rows[menu] for menu in range(1 << size)})

    chances = cache(lambda cell: [one.probability(*cell) for one in each])
    types = Types(chances, table, are_all=kind is question.mixture)
    return types


class Sweep(NamedTuple):
    """A path that needs more than the cut, if one was found. `holds` is a proof."""

    path: Path | None = None
    holds: bool = False


class Ladders:
    """`cleared` has, for an order and an instance, a cut from which on it is known to hold."""

    def __init__(
        self,
        template: Template,
        size: int,
        types: Types,
        cleared: dict[Hashable, Cut],
    ) -> None:
        self._template, self._size, self._types, self._cleared = template, size, types, cleared
        self._whole = cache(self._in_whole_numbers)
        question = template.question
        mixture = None if question.defined else question.mixture
        self._given = (
            question.beyond(mixture.name) if mixture else question.without_classes.assumptions
        )

    def _in_whole_numbers(self, cell: Cell) -> tuple[Any, int]:
        chances = self._types.chances(cell)
        scale = math.lcm(*(int(chance.q) for chance in chances))
        return np.array([int(chance * scale) for chance in chances], object), scale

    def _factors(self, atoms: Sequence[Atom]) -> Factors:
        """The atoms' terms, all times one positive whole number."""
        parts = []
        for row, atom in enumerate(atoms):
            for names, factor in by_revenue(atom.term).items():
                if not isinstance(factor, Linear):
                    raise NotLinear
                for cell, times in factor.terms:
                    chances, scale = self._whole(cell)
                    parts.append((tuple(map(int, names)), row, chances, times / scale))
        common = math.lcm(*(int(times.q) for *_, times in parts))
        shape = len(atoms), len(self._types.chances(terms.ONE))
        factors: Factors = {(): np.zeros(shape, object)}
        for levels, row, chances, times in parts:
            if levels not in factors:
                factors[levels] = np.zeros(shape, object)
            factors[levels][row] += chances * int(times * common)
        return factors

    def _orders(self) -> Iterator[Groups]:
        """With no ties first. Ties are its limits, unless something asks which revenue is larger."""
        yield no_groups(self._size)
        claims = (self._template.question.claim, *self._given)
        nodes = (node for claim in claims for node in claim.root.walk())
        if any(node.uses_revenues and _is_settled(node) for node in nodes):
            for count in reversed(range(self._size - 1)):
                for ends in itertools.combinations(range(1, self._size), count):
                    pairs = itertools.pairwise([0, *ends, self._size])
                    yield tuple((1 << end) - (1 << start) for start, end in pairs)

    def _assumed(self, grounder: _InOrder) -> tuple[list[Atom], Any] | None:
        """The assumptions that are single inequalities, and the types that those allow. `None` if
        they rule the order out. To drop the other assumptions only adds solutions."""
        atoms, allowed = [], np.ones(len(self._types.chances(terms.ONE)), bool)
        for claim in self._given:
            with contextlib.suppress(NotLinear):
                formula = terms.all_of(grounder.instances(claim))
                if formula is False:
                    return None
                for atom in _one_sided(
                    [p for p in terms.conjuncts(formula) if isinstance(p, Atom)]
                ):
                    factors = self._factors([atom])
                    if len(factors) == 1 and atom.relation == ">=" and factors[()].max() <= 0:
                        allowed &= factors[()][0] == 0
                    elif atom.relation == ">" or min(map(np.min, factors.values())) < 0:
                        atoms.append(atom)
        return (atoms, np.flatnonzero(allowed)) if allowed.any() else None

    def sweep(self, cut: Cut, deadline: Deadline, *, quick: bool = False) -> Sweep:
        """Look at each order, until one gives a path. With `quick`, only at the steep ladder."""
        quick = quick or not self._types.are_all
        holds = not quick
        for groups in itertools.islice(self._orders(), 1 if quick else None):
            found = self._sweep(_InOrder(groups, deadline), cut, quick)
            if found.path:
                return found
            holds &= found.holds
        return Sweep(holds=holds)

    def _sweep(self, grounder: _InOrder, cut: Cut, quick: bool) -> Sweep:
        if (assumed := self._assumed(grounder)) is None:
            return Sweep(holds=True)
        claim, best, holds = self._template.question.claim, None, True
        structure, at = Evaluator(NoCells(self._size)), cache(self._template.at)
        for place, clause in enumerate(claim.clauses):
            env = [0] * claim.slots
            for _ in orbits(structure, clause.loops)(env, grounder.groups):
                key = grounder.groups, place, *(env[loop.slot] for loop in clause.loops)
                for _ in range(_MAX_RAISES):
                    grounder.deadline.check()
                    if key in self._cleared and self._cleared[key] <= cut:
                        break
                    try:
                        failure = terms.negation(
                            grounder.compiled(at(cut).claim.clauses[place])(env)
                        )
                        is_open, mixes = self._mixes(failure, grounder, *assumed, quick)
                    except (NotLinear, Uncertified):
                        is_open, mixes = True, []
                    if not is_open:
                        self._cleared[key] = cut
                        break
                    needs = ((self._need(each, clause.condition, env), each) for each in mixes)
                    need, found = max(needs, key=lambda pair: pair[0], default=(cut, None))
                    if found is None or need <= cut:
                        break
                    cut, best = max(need, Cut(need.value)), partial(self._point, found)
                    if cut >= HUGE:
                        return Sweep(best)
                holds &= key in self._cleared and self._cleared[key] <= cut
        return Sweep(best, holds and not best)

    def _mixes(
        self,
        failure: terms.Formula,
        grounder: _InOrder,
        given: list[Atom],
        allowed: Any,
        quick: bool,
    ) -> tuple[bool, list["_Mix"]]:
        """Whether this failure is not ruled out, and what the ladders make of it."""
        count, deadline = len(grounder.groups), grounder.deadline
        for case in cases(failure, splits=False):
            atoms = [*_one_sided(case), *given]
            if all(atom.relation == ">=" for atom in atoms):
                atoms.append(Atom(terms.number(1), ">"))
            is_strict = [atom.relation == ">" for atom in atoms]
            factors = {key: rows[:, allowed] for key, rows in self._factors(atoms).items()}
            ladders = [*itertools.islice(_ladders(count), 1 if quick else None)]
            if not quick and max(map(len, factors)) <= 1:
                by_level = [factors.get((level,), 0 * factors[()]) for level in range(count)]
                steps = np.hstack([factors[()], *itertools.accumulate(reversed(by_level))])
                if (relaxed := mix(steps, is_strict, deadline, best=False)) is None:
                    continue
                ladders.append(_suggested(relaxed, len(allowed), count))
            mixes = []
            for ladder in ladders:
                matrix, degrees = _leading(factors, ladder)
                if weights := mix(matrix, is_strict, deadline, best=True):
                    types = {int(allowed[i]): (w, int(degrees[i])) for i, w in weights.items()}
                    revenues = {j: ladder[level] for j, level in grounder.levels.items()}
                    mixes.append(_Mix(types, revenues))
            if mixes or not quick:
                return True, mixes
        return quick, []

    def _need(self, found: "_Mix", condition: Node, env: Env) -> Cut:
        weights, revenues = found.at(EPSILON)
        cells = TableCells(self._size, _Rows(self._types, weights)).with_revenues(revenues)
        need: Cut = self._template.need(Evaluator(cells), condition)(env)
        return need

    def _point(self, found: "_Mix", epsilon: Scalar) -> Point:
        weights, revenues = found.at(epsilon)
        return self._types.point(weights, epsilon**0)._replace(revenues=revenues)


class _Mix(NamedTuple):
    """Weights by type, each a number times a power of ε; and revenues, each a number over one."""

    weights: dict[int, tuple[Scalar, int]]
    revenues: dict[int, tuple[int, int]]

    def at(self, epsilon: Scalar) -> tuple[dict[int, Scalar], dict[int, Scalar]]:
        shares = {place: size * epsilon**degree for place, (size, degree) in self.weights.items()}
        total = sum(shares.values())
        revenues = {j: size / epsilon**degree for j, (size, degree) in self.revenues.items()}
        return {place: share / total for place, share in shares.items()}, revenues


def _one_sided(atoms: Sequence[Atom]) -> Iterator[Atom]:
    for atom in atoms:
        if atom.relation == "==":
            yield from (Atom(term, ">=") for term in (atom.term, terms.negative(atom.term)))
        else:
            yield atom


def _ladders(count: int) -> Iterator[list[tuple[int, int]]]:
    """Revenues by level, each as a number and a power of 1/ε: steep, single steps, and gentle."""
    levels = range(count)
    yield [(1, level) for level in levels]
    for first in levels:
        yield [(int(level >= first), 0) for level in levels]
    for ratio in _RATIOS:
        yield [(ratio**level, 0) for level in levels]


def _suggested(relaxed: Mapping[int, Scalar], types: int, count: int) -> list[tuple[int, int]]:
    """The ladder whose steps are the totals of their unknowns. It meets any limits on the ratios."""
    scale = math.lcm(*(int(share.q) for share in relaxed.values()))
    heights = (
        sum(share for column, share in relaxed.items() if column // types >= count - level)
        for level in range(count)
    )
    return [(int(height * scale), 0) for height in heights]


def _leading(factors: Factors, ladder: list[tuple[int, int]]) -> tuple[Any, Any]:
    """Each type's rows at the highest power of 1/ε where they are not all zero, and that power."""
    by_degree: dict[int, Any] = {}
    for levels, rows in factors.items():
        for level in levels:
            rows = rows * ladder[level][0]
        degree = sum(ladder[level][1] for level in levels)
        by_degree[degree] = by_degree.get(degree, 0) + rows
    matrix, degrees = by_degree[0], np.zeros(by_degree[0].shape[1], int)
    for degree, rows in sorted(by_degree.items()):
        counts = (rows != 0).any(axis=0)
        matrix, degrees = np.where(counts, rows, matrix), np.where(counts, degree, degrees)
    return matrix, degrees
