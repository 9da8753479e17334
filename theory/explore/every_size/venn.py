"""Sets of any size, as named products and counts of the others in each Venn region.

A clause's product variables name a few products. Every other product matters only through which
of the sets hold it, so the sizes of the regions are the only unknowns.
"""

import itertools
import operator
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from theory.claims.syntax import Node
from theory.support.z3_terms import Term, all_of, any_of, choice, negation


def namings(count: int) -> Iterator[tuple[int, ...]]:
    """Every pattern in which `count` variables can name the same or different products."""
    for pattern in itertools.product(range(count), repeat=count):
        if all(name <= max(pattern[:i], default=-1) + 1 for i, name in enumerate(pattern)):
            yield pattern


@dataclass(frozen=True)
class Members:
    """A set: whether it holds each named product, and which regions it holds."""

    named: tuple[Term, ...]
    regions: frozenset[int]
    text: str = field(default="", compare=False)

    def _combined(
        self, symbol: str, other: "Members", named: Iterable[Term], regions: frozenset[int]
    ) -> "Members":
        """The result of an operation, under the name of an operand or of ∅ if it is plainly that."""
        parts = (
            f"({text})" if set(text) & set("∩∪∖") else text for text in (self.text, other.text)
        )
        result = Members(tuple(named), regions, f" {symbol} ".join(parts))
        nothing = Members((False,) * len(self.named), frozenset(), "∅")
        return next(
            filter(lambda simpler: _are_plainly_equal(result, simpler), (nothing, self, other)),
            result,
        )

    def __and__(self, other: "Members") -> "Members":
        named = map(all_of, self.named, other.named)
        return self._combined("∩", other, named, self.regions & other.regions)

    def __or__(self, other: "Members") -> "Members":
        named = map(any_of, self.named, other.named)
        return self._combined("∪", other, named, self.regions | other.regions)

    def __sub__(self, other: "Members") -> "Members":
        named = map(all_of, self.named, map(negation, other.named))
        return self._combined("∖", other, named, self.regions - other.regions)


def _are_plainly_equal(one: Members, other: Members) -> bool:
    return one.regions == other.regions and all(map(operator.is_, one.named, other.named))


@dataclass(frozen=True)
class Scope:
    """The value of each variable, by slot; a product is a set of one.

    An inner loop picks a representative from a region and names it. `picked` has the region of
    each, and they are the last of `names`. `counts` still includes them.
    """

    names: tuple[str, ...]
    counts: Mapping[int, Term]
    sets: Mapping[int, Members]
    zero: Term
    picked: tuple[int, ...] = ()

    @property
    def everything(self) -> Members:
        return Members((True,) * len(self.names), frozenset(self.counts), "N")

    def single(self, place: int) -> Members:
        named = tuple(other == place for other in range(len(self.names)))
        return Members(named, frozenset(), f"{{{self.names[place]}}}")

    def binding(self, slot: int, value: Members) -> "Scope":
        return replace(self, sets={**self.sets, slot: value})

    def unpicked(self, region: int) -> Term:
        taken = self.picked.count(region)
        return self.counts[region] - taken if taken else self.counts[region]

    def picking(self, region: int, slot: int, name: str) -> "Scope":
        """With one more named product, taken from the region, as the value of a variable."""
        sets = {
            other: replace(members, named=(*members.named, region in members.regions))
            for other, members in self.sets.items()
        }
        wider = Scope((*self.names, name), self.counts, sets, self.zero, (*self.picked, region))
        return wider.binding(slot, wider.single(len(self.names)))

    def size(self, members: Members) -> Term:
        own = len(self.names) - len(self.picked)
        certain, parts = 0, [self.counts[region] for region in sorted(members.regions)]
        for inside in members.named[:own]:
            if isinstance(inside, bool):
                certain += inside
            else:
                parts.append(choice(inside, self.zero + 1, self.zero))
        for inside, region in zip(members.named[own:], self.picked):
            certain += inside - (region in members.regions)
        return sum([*parts, certain] if certain else parts, self.zero)

    def is_empty(self, members: Members) -> Term:
        vacant = (self.unpicked(region) == 0 for region in sorted(members.regions))
        return all_of(*map(negation, members.named), *vacant)

    def set(self, node: Node) -> Members:
        parts = [self.set(argument) for argument in node.args]
        match node.op, parts:
            case "var", _:
                return self.sets[node.value]
            case "N", _:
                return self.everything
            case "meet", [left, right]:
                return left & right
            case "minus", [left, right]:
                return left - right
            case "xor", [left, right]:
                return (left - right) | (right - left)
            case "union", [left, right]:
                return left | right
        if node.op != "set":
            raise NotImplementedError(node.op)
        listed = self.everything - self.everything
        for part in parts:
            listed |= part
        return replace(listed, text="{" + ", ".join(part.text[1:-1] for part in parts) + "}")

    def compare(self, left: Members, relation: str, right: Members) -> Term:
        inside, around = self.is_empty(left - right), self.is_empty(right - left)
        return {
            "<=": inside,
            ">=": around,
            "<": all_of(inside, negation(around)),
            ">": all_of(around, negation(inside)),
            "==": all_of(inside, around),
            "!=": negation(all_of(inside, around)),
        }[relation]
