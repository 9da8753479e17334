"""The meaning of a claim: its value on given choice probabilities, in exact arithmetic."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, Protocol, TypeAlias

from theory.claims.syntax import Kind, Loop, Node
from theory.formulas import harmonic
from theory.subsets import NO_PURCHASE, bits, submasks
from theory.support.deadline import Deadline
from theory.support.errors import InputError
from theory.support.exact import Scalar, from_fast, to_fast

# The value of each variable, by slot. A product is its one-bit mask.
Env: TypeAlias = list[int]
Compiled: TypeAlias = Callable[[Env], Any]

MAX_EXPONENT = 1_000
MAX_COUNTED = 10_000
_MAX_POWER_BITS = 1_000_000

COMPARE: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_COMPARE_SETS: dict[str, Callable[[int, int], bool]] = {
    **COMPARE,
    "<=": lambda a, b: not a & ~b,
    ">=": lambda a, b: not b & ~a,
    "<": lambda a, b: a != b and not a & ~b,
    ">": lambda a, b: a != b and not b & ~a,
}


def whole_exponent(exponent: Scalar) -> int:
    value = Fraction(from_fast(exponent))
    if value.denominator != 1 or abs(value) > MAX_EXPONENT:
        raise InputError(f"an exponent must be a whole number of size at most {MAX_EXPONENT:,}")
    return int(value)


def power(base: Scalar, exponent: Scalar) -> Scalar:
    count = whole_exponent(exponent)
    if isinstance(rational := from_fast(base), Fraction):
        length = rational.numerator.bit_length() + rational.denominator.bit_length()
        if length * abs(count) > _MAX_POWER_BITS:
            raise InputError("a power in the claim is too large to compute")
    return base**count if count >= 0 else 1 / base**-count


class Undefined(ZeroDivisionError):
    """A number with no value. Like a division by zero, it makes its comparison false."""


_COUNTING: dict[str, Callable[..., Fraction | int]] = {
    "comb": math.comb,
    "factorial": math.factorial,
    "harmonic": harmonic,
}


def _counted(name: str, arguments: Iterable[Scalar]) -> Fraction | int:
    values = [Fraction(from_fast(argument)) for argument in arguments]
    if any(value.denominator != 1 or value < 0 for value in values):
        raise Undefined
    if max(values) > MAX_COUNTED:
        raise InputError(f"{name} is limited to arguments up to {MAX_COUNTED:,}")
    return _COUNTING[name](*map(int, values))


def _extreme(name: str, values: Iterable[Scalar]) -> Scalar:
    if not (listed := list(values)):
        raise Undefined
    return min(listed) if name == "min" else max(listed)


_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "union": operator.or_,
    "meet": operator.and_,
    "xor": operator.xor,
}


class Cells(Protocol):
    """Choice probabilities. A missing one raises `KeyError`."""

    size: int

    def probability(self, choice: int, assortment: int) -> Scalar: ...

    def block_marschak(self, choice: int, assortment: int) -> Scalar: ...

    def revenue(self, product: int) -> Scalar: ...


class Evaluator:
    """Turns expressions into closures over the variables' values."""

    def __init__(self, cells: Cells, number: Callable[[Any], Scalar] = to_fast) -> None:
        self.cells, self.number = cells, number
        self.everything = (1 << cells.size) - 1

    def compile(self, node: Node) -> Compiled:
        if node.loops:
            return self._quantifier(node)
        parts = [self.compile(argument) for argument in node.args]
        match node.op, parts:
            case "var", _:
                return operator.itemgetter(node.value)
            case "const", _:
                constant = node.value if node.kind is Kind.TRUTH else self.number(node.value)
                return lambda env: constant
            case "N", _:
                return lambda env: self.everything
            case "set", [member]:
                return member
            case "set", _:
                return lambda env: sum({member(env) for member in parts})
            case "len", [group]:
                return lambda env: self.number(group(env).bit_count())
            case "P" | "P0" | "H" | "H0", _:
                return self._lookup(node.op, parts)
            case "r", [product]:
                return lambda env: self.cells.revenue(product(env))
            case "Rev", [assortment]:
                return lambda env: self._expected_revenue(assortment(env))
            case "min" | "max", _:
                return lambda env: _extreme(node.op, (part(env) for part in parts))
            case "comb" | "factorial" | "harmonic", _:
                counts = [Evaluator(self.cells).compile(argument) for argument in node.args]
                return lambda env: self.number(_counted(node.op, (count(env) for count in counts)))
            case "**", [base, _]:
                exponent = Evaluator(self.cells).compile(node.args[1])  # rational in any field
                return lambda env: power(base(env), exponent(env))
            case "minus", [whole, part]:
                return lambda env: whole(env) & ~part(env)
            case "neg", [term]:
                return lambda env: -term(env)
            case "abs", [term]:
                return lambda env: abs(term(env))
            case "not", [condition]:
                return lambda env: not condition(env)
            case "and", _:
                return lambda env: all(part(env) for part in parts)
            case "or", _:
                return lambda env: any(part(env) for part in parts)
            case "implies", [premise, conclusion]:
                return lambda env: not premise(env) or conclusion(env)
            case "compare", [left, right]:
                return _comparison(COMPARE[node.value], left, right)
        relations = {"sets": _COMPARE_SETS, "iff": COMPARE}
        combine = relations[node.op][node.value] if node.op in relations else _BINARY[node.op]
        first, second = parts
        return lambda env: combine(first(env), second(env))

    def _lookup(self, op: str, parts: list[Compiled]) -> Compiled:
        read = self.cells.probability if op[0] == "P" else self.cells.block_marschak
        choice, assortment = parts[0], parts[-1]
        if op.endswith("0"):
            return lambda env: read(NO_PURCHASE, assortment(env))
        return lambda env: read(choice(env), assortment(env))

    def _expected_revenue(self, assortment: int) -> Scalar:
        sales = (
            self.cells.revenue(j) * self.cells.probability(j, assortment) for j in bits(assortment)
        )
        return sum(sales, self.number(0))

    def _quantifier(self, node: Node) -> Compiled:
        guard, body = map(self.compile, node.args)
        each = self.assignments(node.loops)
        ways: dict[str, Callable[[Iterable[Any]], Any]] = {
            "all": all,
            "any": any,
            "sum": partial(sum, start=self.number(0)),
            "prod": partial(math.prod, start=self.number(1)),
            "min": partial(_extreme, "min"),
            "max": partial(_extreme, "max"),
        }
        combine = ways[node.op]
        return lambda env: combine(body(env) for _ in each(env) if guard(env))

    def values(self, loop: Loop) -> Callable[[int], Iterable[int]]:
        """What a loop's variable runs over, given its domain."""
        return bits if loop.kind is Kind.PRODUCT else submasks

    def assignments(self, loops: Sequence[Loop]) -> Callable[[Env], Iterator[Env]]:
        """A generator that sets the loops' variables in `env` to each combination in turn."""
        if not loops:
            return lambda env: iter((env,))
        slot, values, domain = loops[0].slot, self.values(loops[0]), self.compile(loops[0].domain)
        filters = [self.compile(condition) for condition in loops[0].filters]
        inner = self.assignments(loops[1:]) if loops[1:] else None

        def each(env: Env) -> Iterator[Env]:
            for value in values(domain(env)):
                env[slot] = value
                if filters and not all(condition(env) for condition in filters):
                    continue
                if inner:
                    yield from inner(env)
                else:
                    yield env

        return each


class TimedEvaluator(Evaluator):
    """Raises `OutOfTime` from within its loops."""

    def __init__(self, cells: Cells, deadline: Deadline) -> None:
        super().__init__(cells)
        self._deadline = deadline

    def values(self, loop: Loop) -> Callable[[int], Iterable[int]]:
        untimed = super().values(loop)

        def timed(domain: int) -> Iterator[int]:
            for value in untimed(domain):
                self._deadline.check()
                yield value

        return timed


def _comparison(relation: Callable[[Any, Any], Any], left: Compiled, right: Compiled) -> Compiled:
    def compare(env: Env) -> Any:
        try:
            return relation(left(env), right(env))
        except ZeroDivisionError:
            return False

    return compare
