"""Assumptions and a claim, parsed, and what the assumptions say about the kind of model."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from theory.axioms import AXIOMS, CLASSES, Axiom, checked_axioms, parse_claim
from theory.claims.syntax import Claim, Clause, Loop
from theory.classes import BUILT_IN, Mixture, ModelClass

Assumptions = str | Axiom | Iterable[str | Axiom]


_NARROWEST_FIRST = sorted(BUILT_IN, key=lambda kind: -len(kind.lineage))


@lru_cache(4096)
def shape_of(clause: Clause) -> object:
    """A form of the clause that is equal whatever slots its variables were given."""

    def shape(part: Any, slots: dict[int, int]) -> object:
        if isinstance(part, Loop):
            slots.setdefault(part.slot, len(slots))
            return part.kind, tuple(shape(node, slots) for node in (part.domain, *part.filters))
        inner = tuple(shape(node, slots) for node in (*part.loops, *part.args))
        return part.op, slots[part.value] if part.op == "var" else part.value, inner

    slots: dict[int, int] = {}
    return tuple(shape(part, slots) for part in (*clause.loops, *clause.premises, clause.body))


def is_clause_of(clause: Clause, text: str) -> bool:
    """Whether a built-in axiom or class has this clause, word for word."""
    return shape_of(clause) in map(shape_of, parse_claim(text).clauses)


@dataclass(frozen=True)
class Question:
    """Do the assumptions imply the claim?"""

    assumptions: tuple[Claim, ...]
    claim: Claim
    axioms: tuple[Axiom, ...] = ()

    @classmethod
    def parse(
        cls,
        claim: str | Axiom | Sequence[str],
        assume: Assumptions = (),
        axioms: Iterable[Axiom] = (),
    ) -> "Question":
        given = [assume] if isinstance(assume, str | Axiom) else list(assume or ())
        known = {*AXIOMS.values(), *CLASSES.values()}
        direct = [item for item in (*given, claim) if isinstance(item, Axiom) and item not in known]
        own = checked_axioms(dict.fromkeys([*axioms, *direct]))
        return cls(tuple(parse_claim(item, own) for item in given), parse_claim(claim, own), own)

    @cached_property
    def given(self) -> tuple[Clause, ...]:
        """The clauses of all the assumptions, each once."""
        clauses = (clause for assumption in self.assumptions for clause in assumption.clauses)
        return tuple({shape_of(clause): clause for clause in clauses}.values())

    @cached_property
    def _shapes(self) -> set[object]:
        return set(map(shape_of, self.given))

    @property
    def uses_revenues(self) -> bool:
        return any(claim.root.uses_revenues for claim in (*self.assumptions, self.claim))

    def assumes(self, claim: str | Claim) -> bool:
        """Whether each clause of the claim is, word for word, a clause of an assumption."""
        clauses = (parse_claim(claim) if isinstance(claim, str) else claim).clauses
        return self._shapes.issuperset(map(shape_of, clauses))

    def beyond(self, text: str) -> list[Claim]:
        """The assumed clauses that this built-in claim does not have, word for word."""
        return [clause.as_claim() for clause in self.given if not is_clause_of(clause, text)]

    @property
    def classes(self) -> list[ModelClass]:
        """The classes that are assumed, narrowest first."""
        return [kind for kind in _NARROWEST_FIRST if kind.name in self._assumed_classes]

    @cached_property
    def _assumed_classes(self) -> set[str]:
        return {kind.name for kind in BUILT_IN if self.assumes(kind.name)}

    def lies_within(self, wider: ModelClass) -> bool:
        return any(wider in kind.lineage for kind in self.classes)

    @property
    def mixture(self) -> Mixture | None:
        """The narrowest assumed class that is a mixture of types."""
        return next((kind for kind in self.classes if isinstance(kind, Mixture)), None)

    @property
    def searched(self) -> ModelClass | None:
        """The narrowest assumed class that has parameters to search over."""
        return next((kind for kind in self.classes if any(kind.parameters(1))), None)
