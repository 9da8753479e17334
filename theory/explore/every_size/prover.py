"""What a prover for every size is, and what it finds about one clause."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from theory.claims.syntax import Clause
from theory.explore.counterexample import Counterexample
from theory.explore.every_size.algebra.proof import Obligation
from theory.explore.question import Question
from theory.support.deadline import Deadline

MAX_COUNTEREXAMPLE = 100_000


@dataclass(frozen=True)
class Proof:
    """Why a clause holds at every size: the written steps reduce it to the lemmas and obligations.

    Attributes
    ----------
    rests_on
        The written steps, each set out in proofs_check/arguments.md.
    setting
        What the unknowns of the obligations belong to, in words.
    obligations
        They may be written out only when they are read, which a map never does.
    cases
        In words, whatever else was checked. With `needs_solver`, only Z3 vouches for those.
        With `are_cases_whole`, a reader can follow them.
    refuted_queries
        Lists of Z3's constraints, none of which can be met, if they are all that is left to show.
    """

    clause: Clause
    method: str
    rests_on: tuple[str, ...] = ()
    setting: tuple[str, ...] = ()
    obligations: Iterable[Obligation] = ()
    lemmas: tuple["Proof", ...] = ()
    cases: tuple[str, ...] = ()
    needs_solver: bool = False
    are_cases_whole: bool = True
    refuted_queries: Sequence[Sequence[Any]] | None = None

    def walk(self) -> Iterator["Proof"]:
        yield self
        for lemma in self.lemmas:
            yield from lemma.walk()

    def outline(self) -> "Proof":
        """Its argument and lemmas alone, which are small enough to send between processes."""
        lemmas = tuple(lemma.outline() for lemma in self.lemmas)
        return Proof(self.clause, self.method, lemmas=lemmas, needs_solver=True)

    def with_trees(self, deadline: Deadline) -> "Proof":
        """With a tree of cases for each obligation, as far as they are found."""
        from theory.explore.every_size.algebra.search import with_tree

        obligations = tuple(with_tree(each, deadline) for each in self.obligations)
        lemmas = tuple(lemma.with_trees(deadline) for lemma in self.lemmas)
        return replace(self, obligations=obligations, lemmas=lemmas)

    @property
    def is_confirmed(self) -> bool:
        """Whether exact arithmetic confirms every case, with no solver."""
        from theory.explore.every_size.algebra.checker import confirms

        return all(
            not part.needs_solver and all(map(confirms, part.obligations)) for part in self.walk()
        )


@dataclass(frozen=True)
class Attempt:
    """One prover's result on one clause.

    Attributes
    ----------
    counterexample
        It meets all the assumptions.
    holds_below
        The clause follows from the assumptions at every smaller size.
    failure
        Why there is neither a proof nor a counterexample.
    """

    proof: Proof | None = None
    queries: int = 0
    counterexample: Counterexample | None = None
    holds_below: int = 1
    failure: str = "no proof was found"


class Prover(ABC):
    """One argument, as applied to one question."""

    method: str

    def __init__(self, question: Question) -> None:
        self.question = question

    @classmethod
    def each_for(cls, question: Question) -> list[Self]:
        """The ways to apply the argument to a question; usually one, or none."""
        return [prover] if (prover := cls(question)).fits_assumptions() else []

    def fits_assumptions(self) -> bool:
        return True

    @abstractmethod
    def obstacle(self, clause: Clause) -> str | None:
        """The part of the clause that keeps the argument from applying."""

    @abstractmethod
    def attempt(self, clause: Clause, deadline: Deadline) -> Attempt: ...
