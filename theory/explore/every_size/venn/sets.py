"""The sets and conditions of a clause, on a Venn diagram."""

import contextlib
import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from theory.claims.names import Parameter, Sort
from theory.claims.syntax import Loop, Node
from theory.claims.words import Kind
from theory.explore.every_size.algebra.expressions import (
    ONE,
    Expression,
    Formula,
    Term,
    all_of,
    any_of,
    choice,
    comparison,
    implication,
    negation,
    total,
)
from theory.explore.every_size.venn.regions import (
    Circle,
    Group,
    Named,
    Obstacle,
    Pick,
    Product,
    Regions,
)
from theory.explore.every_size.venn.totals import Totals
from theory.support.deadline import Deadline

Env: TypeAlias = Mapping[int, Product | Group]


class Number(NamedTuple):
    """The term is the number's value wherever that is `defined`."""

    term: Term
    defined: Formula = True


class Visit(NamedTuple):
    """Values for some loops' variables, which count if they are `reached`.

    Each of `fresh` is a pick of these loops, with the earlier picks from its region.
    """

    env: Env
    reached: Formula = True
    fresh: tuple[tuple[Pick, tuple[Pick, ...]], ...] = ()


def picks_in(env: Env) -> frozenset[Pick]:
    groups = (value.picks for value in env.values() if isinstance(value, Group))
    return frozenset(value for value in env.values() if isinstance(value, Pick)).union(*groups)


def _key(value: Product | Group) -> Hashable:
    return value.key if isinstance(value, Group) else None if isinstance(value, Pick) else value


def _differ(one: Formula, other: Formula) -> Formula:
    return any_of([all_of([one, negation(other)]), all_of([other, negation(one)])])


_COMBINED: dict[str, Callable[[Group, Group, Product], Formula]] = {
    "meet": lambda a, b, k: all_of(side.holds(k) for side in (a, b)),
    "union": lambda a, b, k: any_of(side.holds(k) for side in (a, b)),
    "minus": lambda a, b, k: (x := a.holds(k)) is not False and all_of([x, negation(b.holds(k))]),
    "xor": lambda a, b, k: _differ(a.holds(k), b.holds(k)),
}
_SYMBOLS = {"meet": "∩", "union": "∪", "minus": "∖", "xor": "△"}
EVERYTHING = Group("N", "N", lambda product: True)


def combined(op: str, left: Group, right: Group) -> Group:
    key, picks = (op, left.key, right.key), left.picks | right.picks
    sides = (f"({each.title})" if " " in each.title else each.title for each in (left, right))
    title = f" {_SYMBOLS[op]} ".join(sides)
    return Group(key, title, lambda product: _COMBINED[op](left, right, product), picks)


class SetReader(ABC):
    """Reads for one customer, whose mixed parameters carry the `mark`.

    `chosen` has the named product that each parameter of that kind stands for.
    """

    def __init__(
        self,
        regions: Regions,
        totals: Totals,
        mark: str,
        chosen: Mapping[Hashable, Named],
        deadline: Deadline,
    ) -> None:
        self.regions, self.totals, self.mark = regions, totals, mark
        self._chosen, self._deadline = chosen, deadline
        self._free: dict[int, tuple[Node, tuple[int, ...]]] = {}
        self._read: dict[Hashable, Any] = {}

    @abstractmethod
    def _number(self, node: Node, env: Env) -> Number: ...

    def _free_slots(self, node: Node) -> tuple[int, ...]:
        if id(node) not in self._free:
            bound = {loop.slot for part in node.walk() for loop in part.loops}
            used = {part.value for part in node.walk() if part.op == "var"}
            self._free[id(node)] = node, tuple(sorted(used - bound))
        return self._free[id(node)][1]

    def read(self, node: Node, env: Env) -> Any:
        """A product, a `Group`, a `Number` or a formula. It sees only the variables that it uses."""
        if node.op == "var":
            return env[node.value]
        env = {slot: env[slot] for slot in self._free_slots(node)}
        if (key := (id(node), *env.values())) not in self._read:
            self._deadline.check()
            readers = {Kind.PRODUCT: self._product, Kind.SET: self._set, Kind.TRUTH: self._truth}
            self._read[key] = readers.get(node.kind, self._number)(node, env)
        return self._read[key]

    def key_of(self, node: Node, env: Env) -> Hashable:
        return id(node), self.mark, *map(_key, env.values())

    def owned(self, parameter: Parameter) -> tuple[Hashable, str]:
        """This customer's key and title for a parameter."""
        mark = self.mark if parameter.is_mixed else ""
        return (parameter, mark), parameter.name + mark

    def _product(self, node: Node, env: Env) -> Named:
        if node.op != "setting":
            raise Obstacle(f"`{node.text}` is a product that depends on a condition")
        return self._chosen[self.owned(node.value)[0]]

    # Sets.

    def circle(self, circle: Circle, domain: Group = EVERYTHING) -> Group:
        inside = Group(circle, circle.title, lambda product: self.regions.lies_in(product, circle))
        return inside if domain is EVERYTHING else combined("meet", domain, inside)

    def _set(self, node: Node, env: Env) -> Group:
        if node.op == "N":
            return EVERYTHING
        if node.op == "setting" and node.value.sort is Sort.SET:
            return self.circle(Circle(*self.owned(node.value)))
        if node.op in _COMBINED:
            return combined(node.op, *(self.read(side, env) for side in node.args))
        return Group(self.key_of(node, env), node.text, self._membership(node, env), picks_in(env))

    def _membership(self, node: Node, env: Env) -> Callable[[Product], Formula]:
        if node.op == "select":
            return lambda product: self._is_selected(node, env, product)
        parts = [self.read(argument, env) for argument in node.args]
        match node.op, parts:
            case "set", _:
                return lambda product: product in parts
            case "setting", [Named() as pivot]:
                return lambda k: self.regions.is_above(k, pivot, *self.owned(node.value))
            case "setting", _:
                raise Obstacle(f"`{node.text}` differs between the products of an inner loop")
            case "if", [test, then, otherwise]:
                return lambda k: any_of(
                    all_of([truth, side.holds(k)])
                    for truth, side in ((test, then), (negation(test), otherwise))
                    if truth is not False
                )
        raise Obstacle(f"`{node.text}` is not known to any prover")

    def _is_selected(self, node: Node, env: Env, product: Product) -> Formula:
        guard, member = node.args
        loops = [loop for loop in node.loops if member.op == "var" and loop.slot == member.value]
        if len(node.loops) > 1 or not loops:
            raise Obstacle(f"`{node.text}` is not of the form {{k for k in S if …}}")
        inner = {**env, member.value: product}
        return (is_in := self.reached(loops[0], inner)) is not False and all_of(
            [is_in, self.read(guard, inner)]
        )

    def _parts(self, group: Group) -> tuple[list[Formula], Term]:
        """Whether it holds each named or picked product, and how many others it holds."""
        visits = list(self.products(group.picks))
        known = [group.holds(product) for product, left in visits if left is None]
        return known, total(choice(group.holds(k), left) for k, left in visits if left is not None)

    def size(self, group: Group) -> Term:
        known, others = self._parts(group)
        return total([*(choice(is_in, ONE) for is_in in known), others])

    def is_empty(self, group: Group) -> Formula:
        certain: list[Product] = [*self.regions.named, *group.picks]
        if any(group.holds(product) is True for product in certain):
            return False
        known, others = self._parts(group)
        return all_of([*map(negation, known), comparison(others, "<=")])

    def related(self, left: Product | Group, relation: str, right: Product | Group) -> Formula:
        if not isinstance(right, Group):
            return (left == right) == (relation == "==")
        if not isinstance(left, Group):
            return right.holds(left)
        if relation in ("==", "!="):
            are_equal = self.is_empty(combined("xor", left, right))
            return are_equal if relation == "==" else negation(are_equal)
        small, large = (left, right) if "<" in relation else (right, left)
        is_less = "=" in relation or negation(self.is_empty(combined("minus", large, small)))
        return all_of([self.is_empty(combined("minus", small, large)), is_less])

    # Loops.

    def products(self, picks: frozenset[Pick]) -> Iterator[tuple[Product, Term | None]]:
        """Each named or picked product; then a pick from each region, with how many it stands for."""
        picked = sorted(picks, key=lambda pick: pick.depth)
        certain: list[Product] = [*self.regions.named, *picked]
        yield from ((product, None) for product in certain)
        for region in self.regions.all:
            taken = sum(pick.region == region for pick in picked)
            depth = picked[-1].depth + 1 if picked else 1
            yield Pick(region, depth), self.regions.count(region) - taken

    def reached(self, loop: Loop, env: Env) -> Formula:
        is_in = self.related(env[loop.slot], "<=", self.read(loop.domain, env))
        return all_of(itertools.chain([is_in], (self.read(test, env) for test in loop.filters)))

    def _steps(self, loop: Loop, start: Visit, sets: Sequence[Group]) -> Iterator[Visit]:
        """`reached` is not yet updated."""
        if loop.kind is Kind.SET:
            yield from (start._replace(env={**start.env, loop.slot: group}) for group in sets)
            return
        picks = picks_in(start.env)
        for product, left in self.products(picks):
            fresh = start.fresh
            if isinstance(product, Pick) and left is not None:
                earlier = sorted(pick for pick in picks if pick.region == product.region)
                fresh += ((product, tuple(earlier)),)
            yield Visit({**start.env, loop.slot: product}, start.reached, fresh)

    def visits(
        self, node: Node, start: Visit, sets: Sequence[Group] = (), *, may_skip: bool = False
    ) -> Iterator[Visit]:
        """Those of a node's loops and guard. A loop over subsets visits just these `sets`."""

        def further(loops: Sequence[Loop], visit: Visit) -> Iterator[Visit]:
            for step in self._steps(loops[0], visit, sets) if loops else [visit]:
                with contextlib.suppress(*([Obstacle] if may_skip else [])):
                    test = (
                        self.reached(loops[0], step.env)
                        if loops
                        else self.read(node.args[0], step.env)
                    )
                    if (reached := all_of([step.reached, test])) is not False:
                        step = step._replace(reached=reached)
                        yield from further(loops[1:], step) if loops else [step]

        if not may_skip and not sets and any(loop.kind is Kind.SET for loop in node.loops):
            raise Obstacle(f"`{node.text}` is an inner loop over subsets")
        return further(node.loops, start)

    def occurs(self, visit: Visit) -> Formula:
        """Whether it is reached, and its regions have enough products for its picks."""
        left = (self.regions.count(pick.region) - len(earlier) for pick, earlier in visit.fresh)
        return all_of([visit.reached, *(comparison(count, ">") for count in left)])

    # Conditions.

    def compared(self, node: Node, env: Env) -> Formula:
        """A comparison with an undefined side is false."""
        left, right = (self.read(side, env) for side in node.args)
        return all_of([left.defined, right.defined, comparison(left.term, node.value, right.term)])

    def decided(
        self, test: Formula, node: Node, env: Env, title: str, which: int | str = 0
    ) -> Formula:
        """A test of a picked product's own numbers becomes a circle: the products that pass it.

        `which` tells apart the tests that one node makes. The title is only shown.
        """
        if not (isinstance(test, Expression) and test.depths):
            return test
        pick, *others = picks_in(env)
        if others:
            raise Obstacle(f"`{node.text}` depends on the numbers of one product and on another")
        for truth, formula in ((True, test), (False, negation(test))):
            if self.totals.is_noted(pick, formula):
                return truth
        names = (n.text for n in node.walk() if n.op == "var" and env.get(n.value) == pick)
        circle = Circle(
            (self.key_of(node, env), "test", which), f"{{{next(names, 'each')}: {title}}}"
        )
        passes = self.regions.lies_in(pick, circle)
        self.totals.note(
            pick, test if passes else negation(test), f"`{title}`" if passes else f"`not {title}`"
        )
        return passes

    def _truth(self, node: Node, env: Env) -> Formula:
        if node.op in ("all", "any"):
            each = (
                (self.occurs(v), self.read(node.args[1], v.env))
                for v in self.visits(node, Visit(env))
            )
            if node.op == "all":
                return all_of(itertools.starmap(implication, each))
            return any_of(map(all_of, each))
        if node.op == "compare":
            return self.decided(self.compared(node, env), node, env, node.text)
        parts = (self.read(argument, env) for argument in node.args)
        match node.op:
            case "const":
                return bool(node.value)
            case "sets":
                return self.related(next(parts), node.value, next(parts))
            case "and" | "or":
                return (all_of if node.op == "and" else any_of)(parts)
            case "not":
                return negation(*parts)
            case "implies":
                return (premise := next(parts)) is False or implication(premise, next(parts))
            case "iff":
                return _differ(*parts) if node.value == "!=" else negation(_differ(*parts))
            case "if":
                test, then, otherwise = parts
                return all_of([implication(test, then), implication(negation(test), otherwise)])
        raise Obstacle(f"`{node.text}` is not known to any prover")

    def impose(self, node: Node, start: Visit, sets: Sequence[Group], reason: str) -> None:
        """Add what follows from a true condition. An instance that cannot be read is left out."""
        with contextlib.suppress(Obstacle):
            if node.op == "and":
                for part in node.args:
                    self.impose(part, start, sets, reason)
            elif node.op in ("all", "implies"):
                for visit in self.visits(node, start, sets, may_skip=True):
                    self.impose(node.args[1], visit, sets, reason)
            else:
                is_pointwise = node.op == "compare" and len(start.fresh) == 1
                test = (self.compared if is_pointwise else self.read)(node, start.env)
                if isinstance(test, Expression) and test.depths:
                    self.totals.note(start.fresh[0][0], implication(start.reached, test), reason)
                else:
                    self.regions.add(implication(self.occurs(start), test), reason)
