"""The terms of Terms.v, with the same operations."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, reduce
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from proofs_check.verdicts.lemmas import Lemmas

PRODUCTS, SETS = "Products", "Sets"
BINDERS = ("Sum", "Product", "Least", "Every", "Any", "Select", "Best")
COMPARISONS = ("AtMost", "Below", "Equal")
_LONG = 60


class Term:
    """Equal terms are one object. `tags` are the constructor's numbers and kinds."""

    def __init__(self, op: str, args: tuple[Term, ...], tags: tuple[Any, ...]) -> None:
        self.op, self.args, self.tags = op, args, tags
        inner = frozenset[int]().union(*(each.free for each in args))
        if op in BINDERS:
            inner = frozenset(place - 1 for place in inner if place)
        self.free: frozenset[int] = frozenset(tags[1:]) if op == "Var" else inner

    @cached_property
    def ops(self) -> frozenset[str]:
        return frozenset([self.op]).union(*(each.ops for each in self.args))

    @property
    def reads_table(self) -> bool:
        return "Word" in self.ops

    def with_args(self, args: Iterable[Term]) -> Term:
        return make(self.op, *args, tags=self.tags)

    def __add__(self, other: Term) -> Term:
        return make("Plus", self, other)

    def __neg__(self) -> Term:
        return make("Minus", self)

    def __sub__(self, other: Term) -> Term:
        return self + -other

    def __mul__(self, other: Term) -> Term:
        return make("Times", self, other)


_MADE: WeakValueDictionary[Any, Term] = WeakValueDictionary()


def make(op: str, *args: Term, tags: tuple[Any, ...] = ()) -> Term:
    key = (op, args, tags)
    return _MADE.get(key) or _MADE.setdefault(key, Term(*key))


YES, NO, ZERO, ONE = map(make, ("Yes", "No", "Zero", "One"))


def variable(kind: str, place: int) -> Term:
    return make("Var", tags=(kind, place))


IT = variable(PRODUCTS, 0)


def point(place: int) -> Term:
    return make("Point", tags=(place,))


def bind(op: str, test: Term, body: Term, kind: str = PRODUCTS) -> Term:
    return make(op, test, body, tags=(kind,))


def same(left: Term, right: Term, kind: str = PRODUCTS) -> Term:
    return make("Same", left, right, tags=(kind,))


def choice(test: Term, then: Term, otherwise: Term) -> Term:
    return make("If", test, then, otherwise)


def negation(test: Term) -> Term:
    return choice(test, NO, YES)


def both(left: Term, right: Term) -> Term:
    return choice(left, right, NO)


def either(left: Term, right: Term) -> Term:
    return choice(left, YES, right)


def implied(premises: Sequence[Term], conclusion: Term) -> Term:
    return reduce(lambda rest, premise: choice(premise, rest, YES), premises[::-1], conclusion)


def at_most(left: Term, right: Term) -> Term:
    return make("AtMost", left, right)


def below(left: Term, right: Term) -> Term:
    return make("Below", left, right)


def equal(left: Term, right: Term) -> Term:
    return make("Equal", left, right)


def positive(amount: Term, is_strict: bool) -> Term:
    return (below if is_strict else at_most)(ZERO, amount)


def nowhere(test: Term, kind: str = PRODUCTS) -> Term:
    return at_most(bind("Sum", test, ONE, kind), ZERO)


def parts(roots: Iterable[Term], enters: Callable[[Term], bool] = bool) -> Iterator[Term]:
    """Each part once, and before its own parts, which are left out unless it `enters`."""
    seen, waiting = set[Term](), [*roots][::-1]
    while waiting:
        if (term := waiting.pop()) not in seen:
            seen.add(term)
            yield term
            waiting += term.args[::-1] if enters(term) else ()


def settings_in(roots: Iterable[Term], kind: str) -> list[Term]:
    """The given sets, or products, that depend on no variable."""
    return [t for t in parts(roots) if t.op == "Setting" and t.tags[0] == kind and not t.free]


def rewritten(term: Term, change: Callable[[Term, int], Term | None], depth: int = 0) -> Term:
    """With each outermost part replaced for which `change` has something. It is told how many
    binders stand around the part."""
    done: dict[tuple[Term, int], Term] = {}

    def visit(part: Term, depth: int) -> Term:
        if (part, depth) not in done:
            inner = (visit(each, depth + (part.op in BINDERS)) for each in part.args)
            done[part, depth] = change(part, depth) or part.with_args(inner)
        return done[part, depth]

    return visit(term, depth)


def substituted(term: Term, values: Mapping[Term, Term]) -> Term:
    """With these parts replaced, also where they stand under a binder."""

    def change(part: Term, depth: int) -> Term | None:
        found = (lifted(new, depth) for old, new in values.items() if part is lifted(old, depth))
        return next(found, None)

    return rewritten(term, change)


def _with_variables(term: Term, value: Callable[[int, str, int], Term], depth: int = 0) -> Term:
    def change(part: Term, depth: int) -> Term | None:
        if max(part.free, default=-1) < depth:
            return part
        return value(depth, part.tags[0], part.tags[1] - depth) if part.op == "Var" else None

    return rewritten(term, change, depth)


@lru_cache(1 << 14)
def lifted(term: Term, steps: int = 1, keeping: int = 0) -> Term:
    """The same term under further binders, which go outside its first `keeping` variables."""
    return _with_variables(term, lambda depth, k, n: variable(k, depth + steps + n), keeping)


@lru_cache(1 << 14)
def filled(term: Term, *values: Term) -> Term:
    """The first variables become these terms, and the others move up."""

    def value(depth: int, kind: str, place: int) -> Term:
        is_given = place < len(values)
        return (
            lifted(values[place], depth)
            if is_given
            else variable(kind, depth + place - len(values))
        )

    return _with_variables(term, value)


class Schema(NamedTuple):
    """A condition for all values of its variables, of which the products come first."""

    term: Term
    products: int
    sets: int

    @property
    def variables(self) -> list[Term]:
        kinds = [PRODUCTS] * self.products + [SETS] * self.sets
        return [variable(kind, place) for place, kind in enumerate(kinds)]


class Printer:
    """It names each long term, so that a term is written once."""

    def __init__(self, lemmas: Lemmas) -> None:
        self._lemmas, self._texts = lemmas, dict[Term, str]()

    def __call__(self, term: Term) -> str:
        if term not in self._texts:
            head = " ".join([term.op, *map(str, term.tags)])
            if term.op in BINDERS:
                head = f"Bind {head}"
            elif term.args and term.op != "If":
                head = f"Op{len(term.args)} " + (f"({head})" if term.tags else head)
            text = " ".join([head, *map(self, term.args)])
            if len(text) > _LONG:
                text = self._lemmas.defined("term", "", text)
            self._texts[term] = f"({text})" if " " in text else text
        return self._texts[term]
