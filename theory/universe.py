"""Product names, and their translation to the bit masks used inside."""

import string
from collections.abc import Iterable, Sequence

from theory.subsets import NO_PURCHASE, indices
from theory.support.errors import InputError, quoted, suggestion


class Universe:
    """An ordered set of product names. Product i is bit i."""

    def __init__(self, products: Iterable[str]) -> None:
        self.products = tuple(_names(products))
        self.index: dict[str, int] = {}
        for position, name in enumerate(self.products):
            if not isinstance(name, str) or not name:
                raise InputError(f"a product's name must be non-empty text, not {quoted(name)}")
            if self.index.setdefault(name, position) != position:
                raise InputError(f"product {quoted(name)} is listed twice")
        self.size = len(self.products)
        self.everything = (1 << self.size) - 1

    def position(self, name: str) -> int:
        if not isinstance(name, str) or name not in self.index:
            raise InputError(f"unknown product {quoted(name)}{suggestion(name, self.products)}")
        return self.index[name]

    def checked(self, names: Iterable[str]) -> frozenset[str]:
        """The names as a set, once each is known to be a product."""
        return frozenset(self.products[self.position(name)] for name in _names(names))

    def ordered(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted(names, key=self.position))

    def mask(self, names: Iterable[str]) -> int:
        return sum(1 << self.index[name] for name in self.checked(names))

    def names(self, mask: int) -> tuple[str, ...]:
        return tuple(self.products[position] for position in indices(mask))

    def choice_bit(self, choice: str | None) -> int:
        return NO_PURCHASE if choice is None else 1 << self.position(choice)

    def choice_name(self, bit: int) -> str | None:
        return None if bit == NO_PURCHASE else self.products[bit.bit_length() - 1]

    def label(self, choice: str | None) -> str:
        """A choice as text. No purchase is `none`, in brackets if a product has that name."""
        if choice is not None:
            return choice
        label = "none"
        while label in self.index:
            label = f"({label})"
        return label


def _names(names: Iterable[str]) -> Iterable[str]:
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InputError(f"expected a collection of product names, not {quoted(names)}")
    return names


def default_names(count: int) -> tuple[str, ...]:
    """Letters while they last, and otherwise p1, p2, …"""
    if count <= len(string.ascii_lowercase):
        return tuple(string.ascii_lowercase[:count])
    return tuple(f"p{number}" for number in range(1, count + 1))


def braces(names: Sequence[str], most: int = 20) -> str:
    """A set of names as text, with the middle of a very long one left out."""
    if len(names) > most:
        return f"{{{', '.join(names[:3])}, …, {names[-1]}}} ({len(names):,} products)"
    return "{" + ", ".join(names) + "}"
