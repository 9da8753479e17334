"""One clause and one customer type at every size, by counting Venn regions.

The clause's product variables name a few products. Every other product matters only through which
of the set variables and the type hold it, so the regions' sizes are the only unknowns.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import z3

from theory.claims.evaluator import COMPARE, Env
from theory.claims.syntax import Clause, Kind, Node
from theory.support.exact import exact_text

_TYPE = -1  # the slot of the consideration set


@dataclass(frozen=True)
class _Set:
    named: tuple[Any, ...]  # whether it holds each named product
    regions: frozenset[int]

    def __and__(self, other: "_Set") -> "_Set":
        return _Set(tuple(map(z3.And, self.named, other.named)), self.regions & other.regions)

    def __or__(self, other: "_Set") -> "_Set":
        return _Set(tuple(map(z3.Or, self.named, other.named)), self.regions | other.regions)

    def __sub__(self, other: "_Set") -> "_Set":
        named = (z3.And(a, z3.Not(b)) for a, b in zip(self.named, other.named))
        return _Set(tuple(named), self.regions - other.regions)


@dataclass(frozen=True)
class _Ratio:
    """A quotient whose denominator is positive wherever it is `defined`."""

    top: Any
    bottom: Any = 1
    defined: Any = True


def namings(count: int) -> Iterator[tuple[int, ...]]:
    """Every pattern in which `count` variables can name the same or different products."""
    for pattern in itertools.product(range(count), repeat=count):
        if all(name <= max(pattern[:i], default=-1) + 1 for i, name in enumerate(pattern)):
            yield pattern


class Diagram:
    """The constraints under which a single type violates a clause.

    With `whole`, the region sizes are integers. Otherwise they are reals that are 0, 1, or at least
    2: a relaxation that Z3 decides more easily, and for which `unsat` is still a proof.
    """

    def __init__(self, clause: Clause, naming: tuple[int, ...], whole: bool) -> None:
        self._variable, self._value = (z3.Int, z3.IntVal) if whole else (z3.Real, z3.RealVal)
        products = [loop.slot for loop in clause.loops if loop.kind is Kind.PRODUCT]
        sets = [_TYPE, *(loop.slot for loop in clause.loops if loop.kind is Kind.SET)]
        names, regions = range(len(set(naming))), range(1 << len(sets))
        self._counts = [self._variable(f"region_{region}") for region in regions]
        self._everything = _Set(tuple(z3.BoolVal(True) for _ in names), frozenset(regions))
        self._sets = {
            slot: _Set(tuple(z3.BoolVal(other == name) for other in names), frozenset())
            for slot, name in zip(products, naming)
        }
        for position, slot in enumerate(sets):
            members = tuple(z3.Bool(f"set_{position}_holds_{name}") for name in names)
            self._sets[slot] = _Set(members, frozenset(r for r in regions if r >> position & 1))
        self._orders: dict[Node, Any] = {}
        self.size = self._size(self._everything)
        self.constraints = [z3.Or(n == 0, n == 1, n >= 2) for n in self._counts] + [self.size >= 1]
        for loop in clause.loops:
            self.constraints.append(self._empty(self._sets[loop.slot] - self._set(loop.domain)))
            self.constraints += [self._truth(test) for test in loop.filters]
        violated = z3.Not(self._truth(clause.condition))
        self.constraints.append(violated)

    def instance(self, model: Any, slots: int) -> tuple[int, Env]:
        """The type and the variables' values, as masks, from a model with whole counts."""
        start, spans = len(self._everything.named), []
        for count in self._counts:
            length = model.eval(count, model_completion=True).as_long()
            spans.append(((1 << length) - 1) << start)
            start += length
        masks = {
            slot: sum(spans[region] for region in members.regions)
            + sum(
                z3.is_true(model.eval(inside, model_completion=True)) << name
                for name, inside in enumerate(members.named)
            )
            for slot, members in self._sets.items()
        }
        return masks[_TYPE], [masks.get(slot, 0) for slot in range(slots)]

    def _flag(self, test: Any) -> Any:
        return z3.If(test, self._value(1), self._value(0))

    def _size(self, members: _Set) -> Any:
        parts = [
            *map(self._flag, members.named),
            *(self._counts[r] for r in sorted(members.regions)),
        ]
        return z3.simplify(sum(parts, self._value(0)))

    def _empty(self, members: _Set) -> Any:
        absent = [
            *map(z3.Not, members.named),
            *(self._counts[r] == 0 for r in sorted(members.regions)),
        ]
        return z3.And(z3.BoolVal(True), *absent)

    def _set(self, node: Node) -> _Set:
        parts = [self._set(argument) for argument in node.args]
        match node.op, parts:
            case "var", _:
                return self._sets[node.value]
            case "N", _:
                return self._everything
            case "meet", [left, right]:
                return left & right
            case "minus", [left, right]:
                return left - right
            case "xor", [left, right]:
                return (left - right) | (right - left)
        union = self._everything - self._everything
        for part in parts:
            union |= part
        return union

    def _truth(self, node: Node) -> Any:
        if node.op == "const":
            return z3.BoolVal(node.value)
        if node.op == "sets":
            left, right = map(self._set, node.args)
            inside, around = self._empty(left - right), self._empty(right - left)
            same = z3.And(inside, around)
            relations = {"<=": inside, ">=": around, "==": same, "!=": z3.Not(same)}
            if node.value in relations:
                return relations[node.value]
            return z3.And(relations[node.value + "="], z3.Not(same))
        if node.op == "compare":
            a, b = map(self._number, node.args)
            holds = COMPARE[node.value](a.top * b.bottom, b.top * a.bottom)
            return z3.And(a.defined, b.defined, holds)
        parts = [self._truth(argument) for argument in node.args]
        if node.op == "iff":
            return COMPARE[node.value](*parts)
        if node.op == "and":
            return z3.And(z3.BoolVal(True), *parts)
        return {"or": z3.Or, "not": z3.Not, "implies": z3.Implies}[node.op](*parts)

    def _number(self, node: Node) -> _Ratio:
        if node.op == "const":
            top, bottom = map(exact_text, node.value.as_integer_ratio())
            return _Ratio(self._value(top), self._value(bottom))
        if node.op in ("len", "P", "P0", "H", "H0"):
            return self._lookup(node, *map(self._set, node.args))
        a, b = self._number(node.args[0]), self._number(node.args[-1]) if node.args[1:] else None
        if b is None:
            return _Ratio(-a.top if node.op == "neg" else z3.Abs(a.top), a.bottom, a.defined)
        defined = z3.And(a.defined, b.defined)
        if node.op == "**":
            count = int(node.args[1].value)
            one = self._value(1)
            return _Ratio(
                z3.Product([a.top] * count), z3.Product([one, *[a.bottom] * count]), defined
            )
        if node.op == "*":
            return _Ratio(a.top * b.top, a.bottom * b.bottom, defined)
        if node.op == "/":
            top = z3.If(b.top < 0, -a.top, a.top) * b.bottom
            return _Ratio(top, a.bottom * z3.Abs(b.top), z3.And(defined, b.top != 0))
        other = b.top if node.op == "+" else -b.top
        return _Ratio(a.top * b.bottom + other * a.bottom, a.bottom * b.bottom, defined)

    def _lookup(self, node: Node, *arguments: _Set) -> _Ratio:
        choice, offered, considered = arguments[0], arguments[-1], self._sets[_TYPE]
        if node.op == "len":
            return _Ratio(self._size(offered))
        if node.op == "P0":
            return _Ratio(self._flag(self._empty(considered & offered)))
        if node.op == "P":
            buys = self._empty(choice - (considered & offered))
            return _Ratio(self._flag(buys), z3.If(buys, self._size(considered & offered), 1))
        if node.op == "H0":
            covers = self._empty(self._everything - (considered | offered))
            return _Ratio(self._flag(z3.And(covers, self._empty(considered & offered))))
        # H(j, S) is ±1/(c·C(c − 1, a)) for a type of c products that holds j and the a others
        # outside S. The binomial is 1 at its ends, and is known only to be at least c − 1 between.
        above = self._everything - (offered | choice)
        possible = self._empty((above | choice) - considered)
        if node not in self._orders:
            orders = self._orders[node] = self._variable(f"orders_{len(self._orders)}")
            count = self._size(considered)
            at_end = z3.Or(self._empty(above), self._empty(considered - (above | choice)))
            inner = z3.If(at_end, orders == count, orders >= count * (count - 1))
            self.constraints.append(z3.And(orders >= 1, z3.If(possible, inner, orders == 1)))
        sign = z3.If(self._empty(choice - offered), self._value(1), self._value(-1))
        return _Ratio(z3.If(possible, sign, self._value(0)), self._orders[node])
