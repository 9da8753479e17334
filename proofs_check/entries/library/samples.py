"""Small inputs with no coincidences in them, and the definitions written plainly, by name."""

import itertools
import random
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TypeVar

from theory import ChoiceTable, Model

Names = frozenset[str]
Key = TypeVar("Key")

# Not in alphabetical order, so that a function which sorts them is noticed.
PRODUCTS = ("tea", "cocoa", "milk", "juice")


def subsets(names: Iterable[str]) -> list[Names]:
    listed = sorted(names)
    sizes = range(len(listed) + 1)
    return [frozenset(group) for size in sizes for group in itertools.combinations(listed, size)]


def shares(keys: Iterable[Key], source: random.Random) -> dict[Key, Fraction]:
    masses = {key: source.randint(1, 9973) for key in keys}
    return {key: Fraction(mass, sum(masses.values())) for key, mass in masses.items()}


def models() -> Iterator[Model]:
    """Priced models of one to four products: with every set, and with few."""
    source = random.Random(0)
    for size in range(1, len(PRODUCTS) + 1):
        names = PRODUCTS[:size]
        every = subsets(names)
        for sets in (every, source.sample(every, 2), source.sample(every, min(3, len(every)))):
            revenues = {
                name: Fraction(source.randint(1, 97), source.randint(1, 3)) for name in names
            }
            yield Model(names, shares(sets, source), revenues)


def arbitrary_tables(count: int) -> Iterator[ChoiceTable]:
    """Full tables of three and four products that obey no law."""
    source = random.Random(1)
    for names in [PRODUCTS[:3]] * count + [PRODUCTS]:
        yield ChoiceTable(names, {S: shares([*sorted(S), None], source) for S in subsets(names)})


def probability(types: Mapping[Names, Fraction], choice: str | None, offered: Names) -> Fraction:
    if choice is None:
        return Fraction(sum(weight for names, weight in types.items() if not names & offered))
    return Fraction(
        sum(w / len(names & offered) for names, w in types.items() if choice in names & offered)
    )


def revenue(model: Model, offered: Names) -> Fraction:
    prices = model.revenues or {}
    return Fraction(sum(prices[name] * probability(model.types, name, offered) for name in offered))


def cells(names: Iterable[str]) -> list[tuple[str | None, Names]]:
    """Every choice at every assortment, on offer or not."""
    listed = list(names)
    return [(choice, offered) for offered in subsets(listed) for choice in [*listed, None]]


def differs(what: str, found: object, expected: object) -> str | None:
    return None if found == expected else f"{what} gives {found}, not {expected}"[:400]


def shown(names: Iterable[str]) -> str:
    return "{" + ", ".join(sorted(names)) + "}"
