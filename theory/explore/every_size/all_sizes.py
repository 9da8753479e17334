"""Trying the provers for every size on each clause of a claim, and combining what they find."""

from dataclasses import dataclass, field

from theory.claims.syntax import Clause
from theory.explore.counterexample import Counterexample
from theory.explore.every_size.instances import Instances
from theory.explore.every_size.locality import Locality
from theory.explore.every_size.logit import Attractions
from theory.explore.every_size.named_types import NamedTypes
from theory.explore.every_size.one_axiom import NoPurchaseColumn, SignedTypes
from theory.explore.every_size.one_ranking import OneRanking
from theory.explore.every_size.one_type import OneType
from theory.explore.every_size.prover import Attempt, Prover
from theory.explore.question import Question
from theory.support import z3_terms
from theory.support.deadline import Deadline


class ByDefinition(Prover):
    method = "by definition"

    def fits_assumptions(self) -> bool:
        return True

    def rests_on(self) -> tuple[str, ...]:
        return ()

    def obstacle(self, clause: Clause) -> str | None:
        return None

    def attempt(self, clause: Clause, deadline: Deadline) -> Attempt:
        is_assumed = self.question.assumes(clause.as_claim())
        return Attempt(is_assumed, cases=["It is an assumption."], are_cases_whole=True)


# Those that need a class of models come first, since they are quicker and give shorter proofs.
ARGUMENTS: tuple[type[Prover], ...] = (
    NamedTypes,
    OneType,
    Attractions,
    OneRanking,
    NoPurchaseColumn,
    SignedTypes,
    Locality,
    Instances,
)
PROVERS: tuple[type[Prover], ...] = (ByDefinition, *ARGUMENTS)


@dataclass
class Settled:
    """What became of one clause. `prover` and `attempt` are those that proved or refuted it."""

    clause: Clause
    prover: Prover | None = None
    attempt: Attempt = field(default_factory=Attempt)
    queries: int = 0
    holds_below: int = 1
    reasons: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Outcome:
    clauses: tuple[Settled, ...]

    @property
    def is_proof(self) -> bool:
        return all(part.attempt.is_proof for part in self.clauses)

    @property
    def queries(self) -> int:
        return sum(part.queries for part in self.clauses)

    @property
    def refutation(self) -> Settled | None:
        """The clause with the smallest counterexample."""
        sizes = {
            i: found.n
            for i, part in enumerate(self.clauses)
            if (found := part.attempt.counterexample)
        }
        return self.clauses[min(sizes, key=sizes.__getitem__)] if sizes else None

    @property
    def counterexample(self) -> Counterexample | None:
        return self.refutation.attempt.counterexample if self.refutation else None

    def holds_below(self, size: int) -> bool:
        return all(part.attempt.is_proof or part.holds_below >= size for part in self.clauses)

    @property
    def provers(self) -> list[Prover]:
        return list(dict.fromkeys(part.prover for part in self.clauses if part.prover))

    def script(self) -> str | None:
        """For a proof that is Z3's answer alone, an SMT-LIB script whose `unsat` confirms it."""
        ways = []
        for part in self.clauses:
            if part.attempt.refuted_queries is None:
                return None
            ways += [z3_terms.all_of(*query) for query in part.attempt.refuted_queries]
        solver = z3_terms.solver()
        solver.add(z3_terms.formula(z3_terms.any_of(*ways)))
        return f"(set-logic ALL)\n{solver.sexpr()}(check-sat)\n"


def _settle(clause: Clause, provers: list[Prover], deadline: Deadline) -> Settled:
    result = Settled(clause)
    for prover in provers:
        if obstacle := prover.obstacle(clause):
            result.reasons.append(f"{prover.method}: {obstacle}")
            continue
        if deadline.expired:
            result.reasons.append(f"{prover.method}: out of time")
            continue
        attempt = prover.attempt(clause, deadline.within(deadline.remaining / 2))
        result.queries += attempt.queries
        result.holds_below = max(result.holds_below, attempt.holds_below)
        if attempt.is_proof or attempt.counterexample:
            result.prover, result.attempt = prover, attempt
            break
        if not isinstance(prover, ByDefinition):
            result.reasons.append(f"{prover.method}: no proof was found")
    return result


def prove(
    question: Question, deadline: Deadline, kinds: tuple[type[Prover], ...] = PROVERS
) -> Outcome:
    """No argument here reads a user's class. What is proved without it stands; what is refuted
    without it does not."""
    usable = (
        kind(question if kind is ByDefinition else question.without_classes) for kind in kinds
    )
    provers = [prover for prover in usable if prover.fits_assumptions()]
    parts = (_settle(clause, provers, deadline) for clause in question.claim.clauses)
    if question.defined:
        parts = (part if part.attempt.is_proof else _unsettled(part) for part in parts)
    return Outcome(tuple(parts))


def _unsettled(part: Settled) -> Settled:
    return Settled(part.clause, reasons=["no prover reads the formula of a class of one's own"])
