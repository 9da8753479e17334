"""The steps that Checker.v follows, for one way in which a goal's variables name products."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from proofs_check.verdicts.lemmas import listed
from proofs_check.verdicts.proving.cases import Case, Stuck
from proofs_check.verdicts.proving.evidence import Contradiction, TreeWriter
from proofs_check.verdicts.proving.regions import Reader
from proofs_check.verdicts.proving.script import Fact
from proofs_check.verdicts.proving.terms import (
    ONE,
    PRODUCTS,
    SETS,
    YES,
    ZERO,
    Printer,
    Schema,
    Term,
    at_most,
    below,
    bind,
    both,
    choice,
    either,
    equal,
    filled,
    implied,
    lifted,
    make,
    negation,
    point,
    same,
    variable,
)
from theory.support.deadline import Deadline


class _Tree(NamedTuple):
    atoms: list[Term]
    uses: dict[int, "Step"]  # by the place that each had in the search
    end: Contradiction


@dataclass(eq=False)
class Step:
    """A fact, by a rule with these arguments. For `Show`, a tree is found now or when it is needed."""

    fact: Term
    rule: str
    arguments: tuple[str | Term | Fact, ...] = ()
    tree: _Tree | None = None
    using: Callable[[], Sequence["Step"]] = tuple


def instance(premise: Fact, *values: Term) -> Step:
    return Step(filled(premise.schema.term, *values), "Instance", (premise, *values))


def replaced(old: Term, new: Term, body: Term) -> Step:
    """For two sets, in the place of the body's first variable."""
    fact = implied([same(old, new, SETS)], equal(filled(body, old), filled(body, new)))
    return Step(fact, "Replace", (SETS, old, new, body))


def opened(whole: Term) -> Step:
    return Step(equal(whole, *whole.args), "Opened", whole.args)


class Loop(NamedTuple):
    """The rules for a sum or a product. They speak of a member that has the `lowest` body."""

    test: Term
    body: Term
    kind: str = PRODUCTS

    @classmethod
    def of(cls, fold: Term) -> "Loop":
        return cls(fold.args[0], fold.args[1], fold.tags[0])

    def fold(self, op: str) -> Term:
        return bind(op, self.test, self.body, self.kind)

    @property
    def lowest(self) -> Term:
        return self.fold("Best")

    @property
    def size(self) -> Term:
        return bind("Sum", self.test, ONE, self.kind)

    def _step(self, rule: str, fact: Term, *more: Term) -> Step:
        return Step(fact, rule, (self.kind, self.test, self.body, *more))

    def unless_empty(self) -> Step:
        totals = both(equal(self.fold("Sum"), ZERO), equal(self.fold("Product"), ONE))
        nothing = both(equal(self.size, ZERO), totals)
        return self._step("Empty", either(filled(self.test, self.lowest), nothing))

    def adds(self, member: Term) -> Step:
        test, body = (filled(each, self.lowest) for each in (self.test, self.body))
        term = choice(filled(self.test, member), filled(self.body, member), ZERO)
        fact = either(both(test, below(body, ZERO)), at_most(term, self.fold("Sum")))
        return self._step("Adds", fact, member)

    def only(self, member: Term) -> Step:
        is_another = negation(same(variable(self.kind, 0), lifted(member), self.kind))
        other = both(is_another, both(self.test, negation(equal(self.body, ZERO))))
        term = choice(filled(self.test, member), filled(self.body, member), ZERO)
        exists = filled(other, Loop(other, ONE, self.kind).lowest)
        return self._step("Only", either(exists, equal(self.fold("Sum"), term)), member)

    def multiplies(self) -> Step:
        top, whole = self._replace(body=-self.body).lowest, self.fold("Product")
        low, high = filled(self.body, self.lowest), filled(self.body, top)
        within = both(at_most(ZERO, whole), implied([at_most(high, ONE)], at_most(whole, high)))
        signs = both(
            implied([below(ZERO, low)], below(ZERO, whole)), implied([at_most(ZERO, low)], within)
        )
        fact = implied([filled(self.test, self.lowest)], both(filled(self.test, top), signs))
        return self._step("Multiplies", fact)


class Naming:
    """The goal at some points and circles, which are the `values` of its variables."""

    def __init__(self, goal: Schema, names: Sequence[int], deadline: Deadline) -> None:
        self.points = [*map(point, range(len({*names})))]
        self.circles = [make("Circle", tags=(goal.products + i,)) for i in range(goal.sets)]
        self.values = [*map(point, names), *self.circles]
        self.goal, self.deadline = filled(goal.term, *self.values), deadline
        self.reader = Reader(len(self.points), deadline)
        self.read = self.reader.read

    def _tree(self, fact: Term, using: Sequence[Step]) -> _Tree:
        by_reading = {self.read(step.fact): step for step in using[::-1]}
        kept = [*dict.fromkeys(self.read(step.fact) for step in using).keys() - {YES}]
        kept.sort(key={reading: -place for place, reading in enumerate(by_reading)}.__getitem__)
        case = Case([self.read(negation(fact)), *kept], self.deadline)
        end = case.refute()
        uses = {place: by_reading[kept[place - 1]] for place in sorted(end.facts) if place}
        for step in uses.values():
            if step.rule == "Show" and not step.tree:
                step.tree = self._tree(step.fact, step.using())
        return _Tree(case.atoms, uses, end)

    def shown(self, fact: Term, using: Sequence[Step]) -> Step:
        """Raises `Stuck`."""
        return Step(fact, "Show", tree=self._tree(fact, using))

    def first_shown(self, facts: Iterable[Term], using: Sequence[Step]) -> list[Step]:
        """The first that can be shown, if any."""
        for fact in facts:
            with contextlib.suppress(Stuck):
                return [self.shown(fact, using)]
        return []


def promised(fact: Term, using: Callable[[], Sequence[Step]]) -> Step:
    """A fact that is sure to follow, and is shown only if it is used."""
    return Step(fact, "Show", using=using)


Strategy: TypeAlias = Callable[[Naming, Sequence[Fact]], Step]


def namings(count: int) -> list[tuple[int, ...]]:
    """In the order of Checker.v."""
    earlier = namings(count - 1) if count else None
    return [(i, *rest) for rest in earlier for i in range(len({*rest}) + 1)] if earlier else [()]


def in_order(last: Step) -> list[Step]:
    def visit(step: Step) -> Iterator[Step]:
        if step not in seen:
            seen.add(step)
            for each in step.tree.uses.values() if step.tree else ():
                yield from visit(each)
            yield step

    seen: set[Step] = set()
    return list(visit(last))


def steps_text(steps: Sequence[Step], premises: Sequence[Fact], show: Printer) -> str:
    def text(step: Step) -> str:
        if tree := step.tree:
            facts = {key: places[step] - places[each] for key, each in tree.uses.items()}
            cases = TreeWriter(show, facts | {0: 0}).text(tree.end, {})
            return f"Show {show(step.fact)} {listed(map(show, tree.atoms))}\n{cases}"
        words = [show(each) if isinstance(each, Term) else each for each in step.arguments]
        if isinstance(premise := words[0], Fact):
            return f"Instance {premises.index(premise)} {listed(words[1:])}"
        return " ".join(map(str, [step.rule, *words]))

    places = {step: place for place, step in enumerate(steps)}
    return listed(f"\n  {text(step)}" for step in steps)
