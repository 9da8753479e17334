"""What a prover for every size is, and what it finds about one clause."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from theory.claims.syntax import Clause
from theory.explore.counterexample import Counterexample
from theory.explore.question import Question
from theory.support.deadline import Deadline
from theory.support.z3_terms import Term

if TYPE_CHECKING:
    from theory.explore.every_size.diagram import Diagram

MAX_COUNTEREXAMPLE = 100_000


@dataclass(frozen=True)
class Attempt:
    """One prover's result on one clause.

    Attributes
    ----------
    counterexample
        It meets all the assumptions.
    holds_below
        The clause follows from the assumptions at every smaller size.
    refuted_queries
        For a proof: lists of Z3 constraints, none of which can be met, if that is the whole proof.
    diagrams, cases
        For a proof: what an explanation is read from, or else its cases in words.
    are_cases_whole
        Whether a reader can follow those words without a solver.
    """

    is_proof: bool = False
    queries: int = 0
    counterexample: Counterexample | None = None
    holds_below: int = 1
    refuted_queries: Sequence[Sequence[Term]] | None = None
    diagrams: Sequence["Diagram"] = ()
    cases: Sequence[str] = ()
    are_cases_whole: bool = False


class Prover(ABC):
    """One argument, as applied to one question."""

    method: ClassVar[str]

    def __init__(self, question: Question) -> None:
        self.question = question

    @abstractmethod
    def fits_assumptions(self) -> bool: ...

    @abstractmethod
    def rests_on(self) -> tuple[str, ...]:
        """The written steps, each set out in proofs_check/arguments.md."""

    @abstractmethod
    def obstacle(self, clause: Clause) -> str | None:
        """The part of the clause that keeps the argument from applying."""

    @abstractmethod
    def attempt(self, clause: Clause, deadline: Deadline) -> Attempt: ...
