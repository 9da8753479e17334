"""Assumptions and a claim, parsed, and what the assumptions say about the kind of model."""

import keyword
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from theory.axioms import AXIOMS, CLASSES, Axiom, parse_claim
from theory.claims.parser import WORDS
from theory.claims.syntax import Claim, Clause, Loop
from theory.support.errors import InputError, quoted


def checked_axioms(axioms: Iterable[Axiom]) -> tuple[Axiom, ...]:
    """Users' axioms, each with a free name and a claim that names only earlier axioms."""
    accepted: list[Axiom] = []
    for axiom in axioms:
        name = axiom.name
        if not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name):
            raise InputError(
                f"an axiom's name is made of letters, digits and _, not {quoted(name)}"
            )
        if name in {*WORDS, *AXIOMS, *CLASSES, *(earlier.name for earlier in accepted)}:
            raise InputError(f"the name {quoted(name)} is already in use")
        parse_claim(axiom.claim, accepted)
        accepted.append(axiom)
    return tuple(accepted)


def clause_shapes(claim: Claim) -> set[object]:
    """The clauses, in a form that is equal whatever slots their variables were given."""

    def shape(part: Any, slots: dict[int, int]) -> object:
        if isinstance(part, Loop):
            slots.setdefault(part.slot, len(slots))
            return part.kind, tuple(shape(node, slots) for node in (part.domain, *part.filters))
        inner = tuple(shape(node, slots) for node in (*part.loops, *part.args))
        return part.op, slots[part.value] if part.op == "var" else part.value, inner

    def whole(clause: Clause) -> object:
        slots: dict[int, int] = {}
        return tuple(shape(part, slots) for part in (*clause.loops, *clause.premises, clause.body))

    return set(map(whole, claim.clauses))


@dataclass(frozen=True)
class Question:
    """Do the assumptions imply the claim?"""

    assumptions: tuple[Claim, ...]
    claim: Claim
    axioms: tuple[Axiom, ...] = ()

    @classmethod
    def parse(
        cls,
        claim: str | Axiom,
        assume: str | Axiom | Iterable[str | Axiom] = (),
        axioms: Iterable[Axiom] = (),
    ) -> "Question":
        given = [assume] if isinstance(assume, str | Axiom) else list(assume or ())
        known = {*AXIOMS.values(), *CLASSES.values()}
        direct = [item for item in (*given, claim) if isinstance(item, Axiom) and item not in known]
        own = checked_axioms(dict.fromkeys([*axioms, *direct]))
        return cls(tuple(parse_claim(item, own) for item in given), parse_claim(claim, own), own)

    @cached_property
    def _assumed(self) -> set[object]:
        return set().union(*map(clause_shapes, self.assumptions))

    def assumes(self, claim: str | Claim) -> bool:
        """Whether each clause of the claim is, word for word, a clause of an assumption."""
        return (
            clause_shapes(parse_claim(claim) if isinstance(claim, str) else claim) <= self._assumed
        )

    def beyond(self, text: str) -> list[Claim]:
        """The assumptions that say more than this claim does, word for word."""
        covered = clause_shapes(parse_claim(text))
        return [claim for claim in self.assumptions if not clause_shapes(claim) <= covered]

    @cached_property
    def space(self) -> str:
        """The narrowest family that the assumptions name: `mnl`, `csm`, `iia` or all `tables`."""
        return next((name for name in ("mnl", "csm", "iia") if self.assumes(name)), "tables")
