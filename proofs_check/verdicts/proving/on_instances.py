"""The facts that a goal needs of any table: the premises, at the sets that are built from its own."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from functools import reduce

from proofs_check.verdicts.proving.cases import Answer, Case, Stuck, atoms_in, is_count
from proofs_check.verdicts.proving.on_regions import if_empty
from proofs_check.verdicts.proving.regions import UNNAMED
from proofs_check.verdicts.proving.reifying import NOTHING, revenue, union
from proofs_check.verdicts.proving.script import Fact
from proofs_check.verdicts.proving.signs import Impossible
from proofs_check.verdicts.proving.steps import Loop, Naming, Step, instance, promised, replaced
from proofs_check.verdicts.proving.terms import (
    COMPARISONS,
    IT,
    NO,
    ONE,
    SETS,
    YES,
    ZERO,
    Term,
    bind,
    choice,
    filled,
    implied,
    make,
    negation,
    parts,
    positive,
    same,
    substituted,
    variable,
)
from theory.explore.every_size.algebra.proof import Inequality

_MAX_PARTS = 4  # up to so many products and regions, every union of them is tried
_MAX_INSTANCES = 6_000


def assortments(terms: Sequence[Term], are_closed: bool = True) -> list[Term]:
    words = (part for part in parts(terms) if part.op == "Word")
    found = (each.args[1] for each in words)
    return list(dict.fromkeys(s for s in found if s.free == (set() if are_closed else {0})))


def premises_and_body(term: Term) -> tuple[list[Term], Term]:
    premises = []
    while term.op == "If" and term.args[2] is YES and term.args[1] is not NO:
        premises.append(term.args[0])
        term = term.args[1]
    return premises, term


def gaps(body: Term) -> list[Term]:
    """The numbers that are not negative if a comparison holds."""
    if body.op not in COMPARISONS:
        return []
    left, right = body.args
    return [right - left, left - right][: 1 + (body.op == "Equal")]


class _Shape:
    """A case in which it is known where each point lies. Sets with the same members are merged."""

    def __init__(self, naming: Naming, flags: dict[Term, bool]) -> None:
        """Raises `Impossible` if the goal is evident there."""
        self._naming, self._flags = naming, flags
        self.goal = implied(
            [f if is_in else negation(f) for f, is_in in flags.items()], naming.goal
        )
        regions = list(naming.reader.cuts.regions())
        counts = [naming.read(positive(Loop(region, ONE).size, False)) for region in regions]
        self._case = case = Case([naming.read(negation(self.goal)), *counts], naming.deadline)
        case.propagate()
        sizes = (case.signs.unknowns[case.atoms.index(atoms_in([count])[0])] for count in counts)
        self._regions = [
            region
            for region, size in zip(regions, sizes)
            if not case.signs.knows(Inequality(-size, False))
        ]
        self._used = self._regions
        self._merged: dict[tuple[Term, ...], Term] = {}
        self._first: dict[Term, Term] = {}

    def _members(self, group: Term) -> Iterator[Term]:
        naming, given = self._naming, self._naming.reader.given
        answers = {flag: YES if is_in else NO for flag, is_in in self._flags.items()}
        for named in naming.points:
            test = naming.read(make("Within", named, group))
            yield naming.read(substituted(test, answers))
        test = given(UNNAMED, True, naming.read(make("Within", IT, group)))
        test = reduce(lambda rest, named: given(same(IT, named), False, rest), naming.points, test)
        for region in self._regions:
            known = test
            while region.op == "If":
                cut, inside, outside = region.args
                known, region = (
                    given(cut, outside is NO, known),
                    inside if outside is NO else outside,
                )
            yield known

    def first(self, group: Term) -> Term:
        """The first set that was seen with these members."""
        if group not in self._first:
            self._first[group] = self._merged.setdefault((*self._members(group),), group)
        return self._first[group]

    def _leave_out_regions(self, sets: Sequence[Term]) -> None:
        """Those that meet none of these sets have no part in the proof."""
        members = [[*self._members(each)][len(self._naming.points) :] for each in sets]
        self._used = [r for r, *tests in zip(self._regions, *members) if set(tests) - {NO}]

    def unions(self) -> list[Term]:
        blocks = [make("Single", named) for named in self._naming.points]
        blocks += [bind("Select", region, NO) for region in self._used]
        if len(blocks) > _MAX_PARTS:
            return []
        chosen = (
            c for size in range(len(blocks)) for c in itertools.combinations(blocks, size + 1)
        )
        return [NOTHING, *(reduce(union, each) for each in chosen)]

    def _may_hold(self, premise: Term) -> bool:
        reading = self._naming.read(premise)
        if reading.free or not {*atoms_in([reading])} <= {*self._case.atoms}:
            return True
        return not (isinstance(found := self._case.value(reading), Answer) and not found.value)

    def _instances(
        self, premise: Fact, sets: Sequence[Term], moving: Sequence[Term]
    ) -> Iterator[Step]:
        """At the points; and added up over each region, with one variable running through it."""
        term, products, set_count = premise.schema
        (conditions, body), points = premises_and_body(term), self._naming.points
        choices = [[*points, IT]] * products + [[*sets, *moving]] * set_count
        for values in itertools.islice(itertools.product(*choices), _MAX_INSTANCES):
            runs = values[:products].count(IT)
            if runs > 1 or (not runs and any(value.free for value in values)):
                continue
            if not all(self._may_hold(filled(each, *values)) for each in conditions):
                continue
            if not runs:
                yield instance(premise, *values)
            for gap, region in itertools.product(gaps(body) if runs else (), self._used):
                guarded = reduce(lambda rest, test: choice(test, rest, ZERO), conditions[::-1], gap)
                yield from self._added(premise, values, Loop(region, filled(guarded, *values)))

    def _added(self, premise: Fact, values: Sequence[Term], loop: Loop) -> Iterator[Step]:
        def using() -> list[Step]:
            at_lowest = instance(premise, *(filled(value, loop.lowest) for value in values))
            return [loop.adds(loop.lowest), at_lowest]

        sets = assortments([loop.body]) if loop.body.free == {0} else []
        totals = atoms_in([self._naming.read(loop.fold("Sum"))])
        if any(atom.op == "Whole" and not is_count(atom) for atom in totals) and all(
            self.first(each) in self._wanted for each in sets
        ):
            yield promised(positive(loop.fold("Sum"), False), using)

    def _links(self, atoms: list[Term]) -> Iterator[Step]:
        for atom in atoms:
            for old in assortments([atom]):
                if (new := self.first(old)) is not old:
                    body = substituted(atom, {old: variable(SETS, 0)})
                    yield replaced(old, new, body)
                    atom = filled(body, new)
            if atom.op == "Whole" and atom.args[0].op == "Sum" and not is_count(atom):
                yield if_empty(Loop.of(atom.args[0]), "Sum")

    def shown(self, assumptions: Sequence[Fact], basics: Sequence[Fact]) -> Step:
        naming = self._naming
        goal = naming.read(naming.goal)
        stated = [
            naming.read(each.schema.term) for each in assumptions if each.schema[1:] == (0, 0)
        ]
        own, moving = assortments([goal, *stated]), assortments([goal], False)
        if not moving and "Whole" not in {
            atom.op for atom in atoms_in([goal]) if not is_count(atom)
        }:
            self._leave_out_regions(own)
        stages = [own, [*own, *(make("Single", named) for named in naming.points), *self.unions()]]
        for sets in ([*dict.fromkeys(map(self.first, stage))] for stage in stages):
            self._wanted = {*sets}
            facts = [step for each in assumptions for step in self._instances(each, sets, moving)]
            read = assortments([goal, *(naming.read(step.fact) for step in facts)])
            self._wanted |= {*(sets := [*dict.fromkeys(map(self.first, read))])}
            facts += [step for each in basics for step in self._instances(each, sets, moving)]
            links = self._links(atoms_in([goal, *(naming.read(step.fact) for step in facts)]))
            with contextlib.suppress(Stuck):
                return naming.shown(self.goal, [*links, *facts])
        raise Stuck


def _shapes(naming: Naming, flags: dict[Term, bool], rest: Sequence[Term]) -> Iterator[_Shape]:
    with contextlib.suppress(Impossible):
        shape = _Shape(naming, flags)
        if not rest:
            yield shape
        for is_in in (True, False) if rest else ():
            yield from _shapes(naming, flags | {rest[0]: is_in}, rest[1:])


def on_instances(basics: Sequence[Fact], naming: Naming, premises: Sequence[Fact]) -> Step:
    """`basics`, which hold of any table, are used at each set that the others mention."""
    naming.reader.cut_for([*(make("Size", circle) for circle in naming.circles), naming.goal])
    flags = [make("Within", *pair) for pair in itertools.product(naming.points, naming.circles)]
    others = [premise for premise in premises if premise not in basics]
    cases = [shape.shown(others, basics) for shape in _shapes(naming, {}, flags)]
    return naming.shown(naming.goal, cases)


def _term_of(total: Term) -> Term | None:
    """What a number is the sum of, over all products."""
    match total.op, total.args:
        case "Zero", _:
            return total
        case "Sum", (test, body):
            return choice(test, body, ZERO)
        case "Plus" | "Minus", arguments:
            terms = list(map(_term_of, arguments))
            return None if None in terms else total.with_args(filter(None, terms))
        case "Times", (left, right):
            if term := _term_of(right):
                return left * term
            return (term := _term_of(left)) and term * right
    return None


def term_by_term(basics: Sequence[Fact], naming: Naming, lemmas: Sequence[Fact]) -> Step:
    """A lemma has the goal's variables, and perhaps one further product, for which it compares terms.

    A revenue is compared with a bound in the same way, once the bound is spread over all choices.
    """
    facts, sets = list[Step](), assortments([naming.goal])
    products = naming.values[: len(naming.values) - len(naming.circles)]
    for gap in gaps(premises_and_body(naming.goal)[1]):
        term = _term_of(gap)
        if not term and (mean := gap.args[1].args[0]).op == "Sum" and len(mean.args[1].args) == 2:
            term = choice(mean.args[0], (gap.args[0] - revenue(IT)) * mean.args[1].args[1], ZERO)
        if not term:
            raise Stuck
        loop = Loop(YES, term)
        local = [loop.adds(loop.lowest)]
        for lemma in lemmas:
            further = [loop.lowest] * (lemma.schema.products - len(products))
            step = instance(lemma, *products, *further, *naming.circles)
            (local if further else facts).append(step)
        for basic, group in itertools.product(basics, sets):
            step = instance(
                basic, *[loop.lowest] * basic.schema.products, *[group] * basic.schema.sets
            )
            (local if basic.schema.products else facts).append(step)
        premises = premises_and_body(naming.goal)[0]
        naming.reader.cut_for([naming.goal, loop.fold("Sum")])
        facts.append(naming.shown(implied(premises, positive(loop.fold("Sum"), False)), local))
    return naming.shown(naming.goal, facts)
