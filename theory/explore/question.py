"""Assumptions and a claim, parsed, and what the assumptions say about the kind of model."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from theory.axioms import (
    AXIOMS,
    CLASSES,
    Axiom,
    Definition,
    Own,
    assumed_classes,
    checked_axioms,
    parse_claim,
    parse_with_parameters,
)
from theory.claims.names import DefinedClass
from theory.claims.source import ClaimError
from theory.claims.syntax import Claim, Clause, Loop, Node
from theory.claims.words import Reads
from theory.classes import BUILT_IN, ModelClass
from theory.support.errors import InputError

Assumptions = str | Own | Iterable[str | Own]


_NARROWEST_FIRST = sorted(BUILT_IN, key=lambda kind: -len(kind.lineage))


def _shapes(parts: Iterable[Loop | Node], slots: tuple[int, ...]) -> Iterator[object]:
    """Each loop binds its variable in its filters and in the parts after it. A variable is written
    as its de Bruijn index: how many loops lie between it and its own."""
    for part in parts:
        if isinstance(part, Loop):
            (domain,) = _shapes([part.domain], slots)
            slots = (part.slot, *slots)
            yield part.kind, domain, tuple(_shapes(part.filters, slots))
        else:
            value = slots.index(part.value) if part.op == "var" else part.value
            yield part.op, value, tuple(_shapes((*part.loops, *part.args), slots))


@lru_cache(4096)
def shape_of(clause: Clause) -> object:
    """A form of the clause that is equal whatever slots its variables were given."""
    return tuple(_shapes((*clause.loops, *clause.premises, clause.body), ()))


def is_clause_of(clause: Clause, text: str) -> bool:
    """Whether a built-in axiom or class has this clause, word for word."""
    return shape_of(clause) in map(shape_of, parse_claim(text).clauses)


def _is_class(clause: Clause) -> bool:
    return clause.body.op == "member" and not clause.loops and not clause.premises


def _classes(nodes: Iterable[Node]) -> tuple[DefinedClass, ...]:
    return tuple(dict.fromkeys(node.value for node in nodes if node.op == "member"))


def _unwanted(node: Node) -> Iterator[Node]:
    """The parts of a condition that may make it false by being true."""
    if node.op in ("all", "implies"):
        yield from node.args[0].walk()
        yield from _unwanted(node.args[1])
    elif node.op in ("and", "or", "any"):
        yield from (part for argument in node.args for part in _unwanted(argument))
    elif node.op != "member":
        yield from node.walk()


@dataclass(frozen=True)
class Question:
    """Do the assumptions imply the claim?"""

    assumptions: tuple[Claim, ...]
    claim: Claim
    axioms: tuple[Own, ...] = ()

    def __post_init__(self) -> None:
        if not any(isinstance(own, Definition) for own in self.axioms):
            return
        for clause in (clause for given in self.assumptions for clause in given.clauses):
            if not _is_class(clause) and (named := _classes(clause.walk())):
                raise InputError(
                    f"in an assumption, the class {named[0].name} must stand by itself, or be "
                    "joined to the rest by `and`"
                )
        if named := _classes(_unwanted(self.claim.root)):
            raise InputError(
                f"in a claim, the class {named[0].name} cannot be negated, compared or a premise; "
                "assume it instead"
            )

    @classmethod
    def parse(
        cls, claim: str | Own | Sequence[str], assume: Assumptions = (), axioms: Iterable[Own] = ()
    ) -> "Question":
        given = [assume] if isinstance(assume, str | Axiom | Definition) else list(assume or ())
        known = {*AXIOMS.values(), *CLASSES.values()}
        direct = [
            x for x in (*given, claim) if isinstance(x, Axiom | Definition) and x not in known
        ]
        own = checked_axioms(dict.fromkeys([*axioms, *direct]))
        try:
            assumed = assumed_classes(given, own)
            assumptions = tuple(parse_claim(item, own, assumed) for item in given)
        except ClaimError as error:
            error.args = (re.sub("^claim,", "assumption,", error.args[0]),)
            raise
        return cls(assumptions, parse_claim(claim, own, assumed), own)

    def parse_claim(self, text: str) -> Claim:
        """A claim of our own making. Only the assumed classes' parameters may hide a word in it."""
        return parse_with_parameters(text, self.defined)

    @cached_property
    def defined(self) -> tuple[DefinedClass, ...]:
        """The user's own classes that are assumed."""
        return _classes(clause.body for given in self.assumptions for clause in given.clauses)

    @cached_property
    def claimed(self) -> tuple[DefinedClass, ...]:
        """The user's own classes that the claim names, and that are not assumed."""
        return tuple(c for c in _classes(self.claim.root.walk()) if c not in self.defined)

    @cached_property
    def without_classes(self) -> "Question":
        """With only the assumptions that say nothing of the user's classes or their parameters."""
        if not self.defined:
            return self
        kept = (c for c in self.given if not (_is_class(c) or c.first_reading(Reads.PARAMETERS)))
        return Question(tuple(clause.as_claim() for clause in kept), self.claim, self.axioms)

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

    @cached_property
    def uses_mean(self) -> bool:
        return any(claim.root.uses_mean for claim in (*self.assumptions, self.claim))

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

    def lies_within_named(self, name: str) -> bool:
        """Whether this built-in axiom or class is assumed, or a class within it."""
        wider = (wider.name for kind in self.classes for wider in kind.lineage)
        return name in wider or self.assumes(name)

    @property
    def mixture(self) -> ModelClass | None:
        """The narrowest assumed class that is a mixture of types."""
        return next((kind for kind in self.classes if kind.types), None)

    @property
    def searched(self) -> ModelClass | None:
        """The narrowest assumed class that has parameters to search over."""
        return next((kind for kind in self.classes if kind.parameters), None)
