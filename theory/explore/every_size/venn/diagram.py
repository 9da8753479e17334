"""One way for a clause to fail, at any number of products, as an obligation in a few unknowns."""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from theory.claims.names import DefinedClass, Parameter, Sort
from theory.claims.syntax import Clause, Node
from theory.claims.words import Kind
from theory.explore.every_size.algebra.expressions import (
    Formula,
    Term,
    all_of,
    any_of,
    number,
    total,
    unfolded,
)
from theory.explore.every_size.algebra.proof import Fact, Leaf, Obligation
from theory.explore.every_size.venn.binomials import Binomials
from theory.explore.every_size.venn.formulas import Formulas, stated_range
from theory.explore.every_size.venn.numbers import Canvas, Reader
from theory.explore.every_size.venn.regions import Circle, Group, Named, Region, Regions
from theory.explore.every_size.venn.sets import EVERYTHING, Env, Visit, combined
from theory.explore.every_size.venn.totals import Totals
from theory.support.deadline import Deadline

_MARKS = "₁₂₃₄"


class Part(NamedTuple):
    """A premise that holds, or a way to meet the clause that fails, for each of these customers."""

    node: Node
    is_premise: bool
    customers: tuple[int, ...] = (0,)


@dataclass(frozen=True)
class Task:
    """A clause, what is assumed with it, and the class whose formulas it is read by.

    Attributes
    ----------
    parts
        Its premises and its conclusion.
    restrictions
        Assumptions that each customer meets. Their set variables take the customer's own sets.
    assumptions
        More of those, whose set variables take the clause's sets too.
    others
        Further classes, whose shared parameters any of these may read.
    """

    clause: Clause
    formulas: Formulas
    parts: tuple[Part, ...]
    restrictions: tuple[Clause, ...] = ()
    assumptions: tuple[Clause, ...] = ()
    others: tuple[DefinedClass, ...] = ()

    @cached_property
    def marks(self) -> Sequence[str]:
        """One for each customer."""
        count = 1 + max(customer for part in self.parts for customer in part.customers)
        return _MARKS[:count] if count > 1 else [""]

    @cached_property
    def parameters(self) -> dict[Parameter, DefinedClass]:
        own = dict.fromkeys(self.formulas.defined.parameters, self.formulas.defined)
        return {each: other for other in self.others for each in other.shared} | own

    @cached_property
    def variables(self) -> dict[Hashable, str]:
        """Whatever names a product: a loop by its slot, or a customer's parameter."""
        loops = {loop.slot: loop.name for loop in self.clause.loops if loop.kind is Kind.PRODUCT}
        return loops | {
            (each, mark): each.name + mark
            for each in self.parameters
            for mark in (self.marks if each.is_mixed else [""])
            if each.sort is Sort.PRODUCT
        }

    @cached_property
    def given(self) -> list[tuple[Node, str, bool]]:
        """Each assumption, with its words, and whether it is tried at the clause's sets."""
        asserts = [
            clause for rule in self.formulas.defined.asserts for clause in rule.claim.clauses
        ]
        return [
            (clause.as_claim().root, f"`{clause.full_text}`", clause not in self.restrictions)
            for clause in (*asserts, *self.restrictions, *self.assumptions)
        ]


class Diagram:
    """The instances of a task in which its product variables coincide as the `naming` says.

    Raises `Obstacle` if a part of the clause cannot be read.
    """

    def __init__(self, task: Task, naming: Sequence[int], deadline: Deadline) -> None:
        self.task, titles = task, list(task.variables.values())
        names = [titles[naming.index(place)] for place in sorted(set(naming))]
        self.chosen = {key: Named(at, names[at]) for key, at in zip(task.variables, naming)}
        taken = {*titles, *(loop.name for loop in task.clause.loops)}
        letter = next(each for each in itertools.chain("kilmpq", ["k′"]) if each not in taken)
        ranges = {each: stated_range(each, owner) for each, owner in task.parameters.items()}
        cut: Sequence[Region] | None = [()]
        while cut:
            self.regions = regions = Regions(names, cut, letter)
            self.totals, self.binomials = Totals(regions), Binomials(regions)
            self.canvas = Canvas(
                task.formulas, ranges, regions, self.totals, self.binomials, self.chosen, deadline
            )
            defined, goal = self._read([Reader(self.canvas, mark) for mark in task.marks])
            cut = regions.finer()
        self.totals.add_facts()
        facts, title = regions.all_facts(), ", ".join(self._coincidences())
        self.obligation = Obligation(
            facts, all_of([defined, goal]), title, (*self.totals.legend(),)
        )
        self._defined, self._goal = defined, goal

    def in_steps(self, obligation: Obligation) -> Iterator[Obligation]:
        """First that a comparison's sides are defined, and then how they compare."""
        if self._defined is not True and obligation.tree is Leaf.OPEN:
            title = ", ".join(filter(None, ["for both sides to be defined", obligation.title]))
            yield replace(obligation, goal=self._defined, title=title)
            facts = (*obligation.facts, Fact(self._defined, "both sides are defined"))
            obligation = replace(obligation, facts=facts, goal=self._goal)
        yield obligation

    @property
    def size(self) -> Term:
        return total([number(len(self.regions.named)), *map(self.regions.count, self.regions.all)])

    def _variables(self, reader: Reader) -> Env:
        env: dict[int, Named | Group] = {}
        circles: dict[int, Circle] = {}
        for loop in self.task.clause.loops:
            domain = reader.read(loop.domain, env)
            if loop.kind is Kind.PRODUCT:
                env[loop.slot] = named = self.chosen[loop.slot]
                self.regions.add(domain.holds(named), f"`{loop.text}`")
            else:
                wider = circles.get(loop.domain.value) if loop.domain.op == "var" else None
                circles[loop.slot] = Circle(
                    loop.slot, loop.name, (wider, *wider.within) if wider else ()
                )
                env[loop.slot] = reader.circle(circles[loop.slot], domain)
        return env

    def _read(self, readers: list[Reader]) -> tuple[Formula, Formula]:
        """Add the facts. The conclusion is the conjunction of what is returned."""
        clause, env = self.task.clause, self._variables(readers[0])
        sets = [value for value in env.values() if isinstance(value, Group)]
        filters = [Part(test, True) for loop in clause.loops for test in loop.filters]
        for node, is_premise, customers in (*filters, *self.task.parts):
            for reader in [readers[customer] for customer in customers if is_premise]:
                reader.impose(node, Visit(env), sets, f"`{node.text}`")
        for reader in readers:
            mixed = (each for each in self.task.formulas.defined.mixed if each.sort is Sort.SET)
            own = [reader.circle(Circle(*reader.owned(each))) for each in mixed]
            own += [combined("minus", EVERYTHING, each) for each in own]
            for node, reason, takes_all in self.task.given:
                reader.impose(node, Visit({}), [*own, *sets] if takes_all else own, reason)
        ways = [
            (readers[c], part.node)
            for part in self.task.parts
            if not part.is_premise
            for c in part.customers
        ]
        (reader, node), *others = ways
        if others or node.op != "compare":
            return True, any_of(reader.read(node, env) for reader, node in ways)
        left, right = (reader.read(side, env) for side in node.args)
        return all_of([left.defined, right.defined]), unfolded(left.term, node.value, right.term)

    def _coincidences(self) -> Iterator[str]:
        for key, title in self.task.variables.items():
            if self.chosen[key].name != title:
                yield f"{title} = {self.chosen[key].name}"
        if (apart := [each.name for each in self.regions.named])[1:]:
            yield " ≠ ".join(apart) if len(apart) == 2 else f"{', '.join(apart)} distinct"
