"""The facts that a goal needs once each probability is a formula: those on totals over regions."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence

from proofs_check.verdicts.proving.cases import Stuck, atoms_in, is_count
from proofs_check.verdicts.proving.reifying import EVERYTHING, WAYS, minus
from proofs_check.verdicts.proving.script import Fact
from proofs_check.verdicts.proving.steps import Loop, Naming, Step, instance, opened, promised
from proofs_check.verdicts.proving.terms import (
    NO,
    ONE,
    SETS,
    ZERO,
    Term,
    at_most,
    below,
    both,
    equal,
    implied,
    parts,
    positive,
    settings_in,
)

_MAX_INSTANCES = 200


def _is_on_ways(premise: Fact) -> bool:
    return any(
        part.op == "Amount" and part.tags == (WAYS,) for part in parts([premise.schema.term])
    )


def instances(premise: Fact, products: Sequence[Term], sets: Sequence[Term]) -> Iterator[Step]:
    _, product_count, set_count = premise.schema
    values = itertools.product(*[products] * product_count, *[sets] * set_count)
    return (instance(premise, *each) for each in itertools.islice(values, _MAX_INSTANCES))


def if_empty(loop: Loop, fold: str) -> Step:
    """A sum of nothing is 0, and a product 1."""
    fact = implied(
        [at_most(loop.size, ZERO)], equal(loop.fold(fold), ZERO if fold == "Sum" else ONE)
    )
    return promised(fact, lambda: [loop.unless_empty(), loop._replace(body=ONE).adds(loop.lowest)])


def _tests_of(region: Term) -> Iterator[Term]:
    """For each comparison that cuts out a region, a number that is not negative there."""
    while region.op == "If":
        test, inside, outside = region.args
        if test.op == "AtMost":
            yield test.args[1] - test.args[0] if outside is NO else test.args[0] - test.args[1]
        region = inside if outside is NO else outside


class _Totals:
    """What holds of each product of a region is shown at the lowest one, and so adds up."""

    def __init__(self, naming: Naming, premises: Sequence[Fact], facts: list[Step]) -> None:
        self._naming, self.facts = naming, facts
        self._pointwise = [each for each in premises if each.schema[1:] == (1, 0)]
        read = [naming.read(term) for term in (naming.goal, *(step.fact for step in facts))]
        self._atoms = atoms_in(read)
        folds = (a.args[0] for a in self._atoms if a.op == "Whole" and not is_count(a))
        found = [(Loop.of(fold), fold.op) for fold in folds if fold.op in ("Sum", "Product")]
        regions = {*naming.reader.cuts.regions()}
        self._loops = sorted(
            (each for each in found if each[0].test in regions),
            key=lambda each: "Whole" in each[0].body.ops,
        )

    def _at(self, member: Term) -> list[Step]:
        return [instance(premise, member) for premise in self._pointwise]

    def _show(self, loop: Loop, facts: Iterable[Term], local: list[Step]) -> None:
        read, local = self._naming.read, [loop.unless_empty(), *local, *self._at(loop.lowest)]
        inner = [Loop.of(fold) for fold in parts([loop.body]) if fold.op == "Sum"]
        for own in (each for each in inner if each.test is loop.test and each.body is not ONE):
            local += [own.adds(loop.lowest), *self._at(own.lowest)]
        if inner:
            local.append(loop._replace(body=ONE).adds(loop.lowest))
        near = {*atoms_in([read(step.fact) for step in local])}
        for step in self.facts:
            own_atoms = [atom for atom in atoms_in([read(step.fact)]) if not is_count(atom)]
            local += [step] if own_atoms and near.issuperset(own_atoms) else []
        self.facts += self._naming.first_shown(facts, local)

    def _add_up(self, loop: Loop) -> None:
        total, is_inhabited = loop.fold("Sum"), below(ZERO, loop.size)
        weakly = positive(total, False)
        strictly = both(weakly, implied([is_inhabited], positive(total, True)))
        self._show(loop, [strictly, weakly], [loop.adds(loop.lowest)])

    def add_signs(self) -> None:
        for loop, fold in self._loops:
            self.facts.append(if_empty(loop, fold))
            if fold == "Sum":
                self._add_up(loop)
                continue
            whole, top = loop.fold(fold), loop._replace(body=-loop.body).lowest
            local, small = [loop.multiplies(), *self._at(top)], at_most(whole, ONE)
            self._show(loop, [positive(whole, True), positive(whole, False)], local)
            smaller = both(small, implied([below(ZERO, loop.size)], below(whole, ONE)))
            self._show(loop, [smaller, small], local)

    def add_comparisons(self) -> None:
        """Between the totals of one region."""
        sums = [loop for loop, fold in self._loops if fold == "Sum"]
        for region in dict.fromkeys(loop.test for loop in sums):
            own = [ONE, *(loop.body for loop in sums if loop.test is region)]
            bodies = [left - right for left, right in itertools.permutations(own, 2)]
            for test, factor in itertools.product(_tests_of(region), own):
                bodies += [test * factor, factor * test]
            for loop in (Loop(region, body) for body in bodies):
                atoms = atoms_in([self._naming.read(loop.fold("Sum"))])
                if all(is_count(atom) or atom in self._atoms for atom in atoms):
                    self._add_up(loop)


def _on_ways(naming: Naming, premises: Sequence[Fact]) -> Iterator[Step]:
    atoms = atoms_in([naming.read(naming.goal)])
    ways = [atom.args for atom in atoms if atom.op == "Amount" and atom.tags == (WAYS,)]
    for premise in filter(_is_on_ways, premises):
        if premise.schema.sets == 2:
            yield from (instance(premise, *sets) for sets in ways)
        else:
            pairs = itertools.combinations(ways, 2)
            yield from (
                instance(premise, *one, other[1]) for one, other in pairs if one[0] is other[0]
            )


def _on_subsets(naming: Naming, terms: Sequence[Term], sets: Sequence[Term]) -> Iterator[Step]:
    """A sum over sets may have one term, at one of these sets; a count of sets may be zero."""
    for atom in atoms_in([*map(naming.read, terms)]):
        if atom.op == "Sum" and atom.tags == (SETS,):
            loop = Loop.of(atom)
            if loop.body is ONE:
                yield from [loop.unless_empty(), *map(loop.adds, sets)]
                continue
            for own in sets:
                step = loop.only(own)
                naming.reader.cut_for([step.fact])
                if naming.first_shown([step.fact.args[2]], [step]):
                    yield promised(step.fact.args[2], [step].copy)  # later cuts void a tree
                    break


def _attempt(naming: Naming, premises: Sequence[Fact], given: list[Step]) -> Step:
    naming.reader.cut_for([naming.goal, *(step.fact for step in given)])
    totals = _Totals(naming, premises, given)
    totals.add_signs()
    with contextlib.suppress(Stuck):
        return naming.shown(naming.goal, totals.facts)
    count = len(totals.facts)
    totals.add_comparisons()
    if len(totals.facts) == count:
        raise Stuck
    return naming.shown(naming.goal, totals.facts)


def on_regions(naming: Naming, premises: Sequence[Fact]) -> Step:
    """First with the premises that speak only of what the goal reads; then with all."""
    wholes = [part for part in parts([naming.goal]) if part.op == "Whole" and not part.free]
    plain = [premise for premise in premises if not _is_on_ways(premise)]
    given = [*map(opened, wholes), *_on_ways(naming, premises)]
    read = {*settings_in(map(naming.read, [naming.goal, *(step.fact for step in given)]), SETS)}
    stated = [*(premise.schema.term for premise in plain), naming.goal]
    sets = [*naming.circles, *settings_in(stated, SETS)]
    sets += [minus(EVERYTHING, each) for each in sets]
    near, further = list[Step](), list[Step]()
    for premise in plain:
        for step in instances(premise, naming.points, sets):
            is_near = not premise.schema.sets and read.issuperset(settings_in([step.fact], SETS))
            (near if is_near else further).append(step)
    near += _on_subsets(naming, [naming.goal, *(step.fact for step in near)], sets)
    with contextlib.suppress(*([Stuck] if further else [])):
        return _attempt(naming, plain, given + near)
    further += _on_subsets(naming, [step.fact for step in further], sets)
    return _attempt(naming, plain, given + near + further)
