"""The named axioms, each written once, in the claim language.

References
----------
Akchen and Mitrofanov, arXiv 2302.04354v4, section 3.3.
"""

import keyword
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from types import MappingProxyType

from theory.claims.cells import TableCells
from theory.claims.evaluator import Evaluator
from theory.claims.parser import Named, functions, is_reserved, parse
from theory.claims.syntax import Claim
from theory.claims.violations import Scan, Violation, describe
from theory.classes import BUILT_IN
from theory.masks import rows_of, universe_of
from theory.support.errors import InputError, quoted
from theory.table import ChoiceTable

__all__ = ["AXIOMS", "CLASSES", "Axiom"]


@dataclass(frozen=True)
class Axiom:
    """A named claim about choice probabilities.

    On a partial table it is judged on the instances whose assortments were all observed.

    >>> from theory import Logit
    >>> table = Logit({"tea": 2, "coffee": 1}).table()
    >>> AXIOMS["iia"].holds(table)
    True
    >>> violation = AXIOMS["symmetric_cannibalization"].violations(table)[0]
    >>> violation.left, violation.right
    (Fraction(1, 6), Fraction(1, 4))
    """

    name: str
    claim: str
    meaning: str = ""

    @cached_property
    def _parsed(self) -> Claim:
        return parse_claim(self.claim)

    def _scan(self, table: ChoiceTable) -> Scan:
        return Scan(self._parsed, TableCells.of(table), None if table.is_full else rows_of(table))

    def holds(self, table: ChoiceTable) -> bool:
        return next(iter(self._scan(table)), None) is None

    def violations(self, table: ChoiceTable) -> list[Violation]:
        """Every failing instance, with the exact values of both sides."""
        scan = self._scan(table)
        evaluator = Evaluator(scan.cells)
        return [describe(clause, env, evaluator, universe_of(table)) for clause, env in scan]


def _by_name(axioms: Iterable[Axiom]) -> Mapping[str, Axiom]:
    return MappingProxyType({axiom.name: axiom for axiom in axioms})


def _transitivity(conclusion: str) -> str:
    return (
        "all(implies(P(i, {i, j}) >= P(j, {i, j}) and P(j, {j, k}) >= P(k, {j, k}), "
        + conclusion
        + ") for i in N for j in N - {i} for k in N - {i, j})"
    )


# Shares among buyers are cross-multiplied, so that a pair that never sells divides nothing.
_WINS = "P(i, {i, k}) >= P(k, {i, k})"
_AS_FIRST = "P(i, {i, k}) * P(j, {i, j}) >= P(i, {i, j}) * P(k, {i, k})"
_AS_SECOND = "P(i, {i, k}) * P(k, {j, k}) >= P(j, {j, k}) * P(k, {i, k})"

AXIOMS = _by_name(
    [
        Axiom(
            "default_regularity",
            "all(H0(S) >= 0 for S in subsets(N))",
            "The no-purchase probabilities are those of a random utility model.",
        ),
        Axiom(
            "symmetric_cannibalization",
            "all(P(j, S - {k}) - P(j, S) == P(k, S - {j}) - P(k, S)"
            " for S in subsets(N) for j in S for k in S - {j})",
            "Product k takes as much demand from j as j takes from k.",
        ),
        Axiom(
            "regularity",
            "all(P0(S) >= P0(T) and all(P(j, S) >= P(j, T) for j in S)"
            " for T in subsets(N) for S in subsets(T))",
            "Offering more products makes no choice more likely.",
        ),
        Axiom(
            "diminishing_cannibalization",
            "all(P(j, S - {k}) - P(j, S) >= P(j, T - {k}) - P(j, T)"
            " for T in subsets(N) for S in subsets(T) for j in S for k in S - {j})",
            "Product k takes no more demand from j in a larger assortment.",
        ),
        Axiom(
            "block_marschak",
            "all(H0(S) >= 0 and all(H(j, S) >= 0 for j in S) for S in subsets(N))",
            "The choices are those of a random utility model.",
        ),
        Axiom(
            "submodular_demand",
            "all(P0(S) + P0(T) <= P0(S | T) + P0(S & T) for S in subsets(N) for T in subsets(N))",
            "A product adds no more to total sales in a larger assortment.",
        ),
        Axiom(
            "iia",
            "all(P(j, S) * P0(T) == P0(S) * P(j, T)"
            " and all(P(j, S) * P(k, T) == P(k, S) * P(j, T) for k in (S & T) - {j})"
            " for S in subsets(N) for T in subsets(N) for j in S & T)",
            "The odds between two choices do not depend on what else is offered.",
        ),
        Axiom(
            "weak_stochastic_transitivity",
            _transitivity(_WINS),
            "If i outsells j and j outsells k in pairs, then i outsells k.",
        ),
        Axiom(
            "moderate_stochastic_transitivity",
            _transitivity(f"{_WINS} and ({_AS_FIRST} or {_AS_SECOND})"),
            "If i outsells j and j outsells k, i's share against k is at least the smaller share.",
        ),
        Axiom(
            "strong_stochastic_transitivity",
            _transitivity(f"{_WINS} and {_AS_FIRST} and {_AS_SECOND}"),
            "If i outsells j and j outsells k, i's share against k is at least the larger share.",
        ),
    ]
)

CLASSES = _by_name(
    Axiom(kind.name, kind.claim, kind.meaning) for kind in BUILT_IN if not kind.is_axiom
)

_NAMED = (
    *(Named(axiom.name, axiom.claim) for axiom in AXIOMS.values()),
    *(Named(kind.name, kind.claim, kind.is_reserved) for kind in BUILT_IN if not kind.is_axiom),
)


def parse_claim(claim: "str | Axiom | Sequence[str]", axioms: Iterable[Axiom] = ()) -> Claim:
    """Parse a claim, which may name the built-in axioms and classes, and these further axioms.

    A list of texts is the claim that all of them hold.
    """
    if isinstance(claim, Axiom):
        return Claim(plain_text_of(claim.name), parse_claim(claim.claim, axioms).root)
    texts = tuple(claim) if isinstance(claim, list | tuple) and claim else (claim,)
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"a claim is text, not {quoted(claim)}")
    return _parsed(texts, tuple(axioms))


def plain_text_of(text: str) -> str:
    """The characters of any kind of string, such as a member of an enumeration."""
    return "".join(text or "")


def _is_taken(name: str) -> bool:
    return is_reserved(name) or any(each.is_reserved and each.name == name for each in _NAMED)


def checked_axioms(axioms: Iterable[Axiom]) -> tuple[Axiom, ...]:
    """Users' axioms, each with a free name and a claim that names only earlier axioms."""
    accepted: list[Axiom] = []
    for axiom in axioms:
        name = axiom.name
        if not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name):
            raise InputError(
                f"an axiom's name is made of letters, digits and _, not {quoted(name)}"
            )
        if _is_taken(name) or any(earlier.name == name for earlier in accepted):
            raise InputError(f"the name {quoted(name)} is already in use")
        parse_claim(axiom.claim, accepted)
        # A plain copy, since a subclass from a notebook could not travel to a worker.
        accepted.append(Axiom(*map(plain_text_of, (name, axiom.claim, axiom.meaning))))
    return tuple(accepted)


@lru_cache(1024)
def _parsed(texts: tuple[str, ...], axioms: tuple[Axiom, ...]) -> Claim:
    # An axiom that hides a word can itself be hidden by a variable.
    hidable = {*functions(), *CLASSES}
    own = (Named(axiom.name, axiom.claim, axiom.name not in hidable) for axiom in axioms)
    return parse(texts, [*_NAMED, *own])
