"""Trying the provers for every size on each clause of a claim, and combining what they find."""

from dataclasses import dataclass, field, replace

from theory.claims.syntax import Clause
from theory.explore.counterexample import Counterexample
from theory.explore.every_size import built_in
from theory.explore.every_size.instances import Instances
from theory.explore.every_size.locality import Locality
from theory.explore.every_size.named_types import NamedTypes
from theory.explore.every_size.own_class import OwnClass
from theory.explore.every_size.prover import Attempt, Proof, Prover
from theory.explore.every_size.rewriting import RULES
from theory.explore.question import Question
from theory.support import z3_terms
from theory.support.deadline import Deadline

_MAX_REWRITINGS = 2


class ByDefinition(Prover):
    method = "by definition"

    def obstacle(self, clause: Clause) -> str | None:
        return None

    def attempt(self, clause: Clause, deadline: Deadline) -> Attempt:
        proof = Proof(clause, self.method, cases=("It is an assumption.",))
        return Attempt(proof if self.question.assumes(clause.as_claim()) else None)


# Those that need a class of models come first, since they are quicker and give shorter proofs.
ARGUMENTS: tuple[type[Prover], ...] = (
    NamedTypes,
    built_in.OneType,
    built_in.Attention,
    built_in.Attractions,
    OwnClass,
    built_in.OneRanking,
    built_in.NoPurchaseColumn,
    built_in.SignedTypes,
    Locality,
    Instances,
)
PROVERS: tuple[type[Prover], ...] = (ByDefinition, *ARGUMENTS)


@dataclass
class Settled:
    """What became of one clause. `method` and `attempt` are those that proved or refuted it."""

    clause: Clause
    method: str = ""
    attempt: Attempt = field(default_factory=Attempt)
    queries: int = 0
    holds_below: int = 1
    reasons: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Outcome:
    clauses: tuple[Settled, ...]

    @property
    def is_proof(self) -> bool:
        return all(part.attempt.proof for part in self.clauses)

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
        return all(part.attempt.proof or part.holds_below >= size for part in self.clauses)

    @property
    def proofs(self) -> list[Proof]:
        return [part.attempt.proof for part in self.clauses if part.attempt.proof]

    def script(self) -> str | None:
        """For a proof that is Z3's answer alone, an SMT-LIB script whose `unsat` confirms it."""
        ways = []
        for part in (part for proof in self.proofs for part in proof.walk()):
            if part.refuted_queries is None:
                return None
            ways += [z3_terms.all_of(*query) for query in part.refuted_queries]
        solver = z3_terms.solver()
        solver.add(z3_terms.formula(z3_terms.any_of(*ways)))
        return f"(set-logic ALL)\n{solver.sexpr()}(check-sat)\n"


def _settle(clause: Clause, provers: list[Prover], deadline: Deadline, rewritings: int) -> Settled:
    result = Settled(clause)
    for prover in provers:
        if obstacle := prover.obstacle(clause) or ("out of time" if deadline.expired else None):
            result.reasons.append(f"{prover.method}: {obstacle}")
            continue
        attempt = prover.attempt(clause, deadline.within(deadline.remaining / 2))
        result.queries += attempt.queries
        result.holds_below = max(result.holds_below, attempt.holds_below)
        if attempt.proof or attempt.counterexample:
            return replace(result, method=prover.method, attempt=attempt)
        if not isinstance(prover, ByDefinition):
            result.reasons.append(f"{prover.method}: {attempt.failure}")
    for method, step, clauses in filter(None, (rule(clause) for rule in RULES if rewritings)):
        lemmas = []
        for part in clauses:
            settled = _settle(part, provers, deadline, rewritings - 1)
            result.queries += settled.queries
            if not settled.attempt.proof:
                result.reasons.append(f"{method}: no proof was found of `{part.full_text}`")
                break
            lemmas.append(settled.attempt.proof)
        else:
            proof = Proof(clause, method, (step,), lemmas=tuple(lemmas), refuted_queries=[])
            return replace(result, method=method, attempt=Attempt(proof))
    return result


def prove(
    question: Question, deadline: Deadline, kinds: tuple[type[Prover], ...] = PROVERS
) -> Outcome:
    provers = [prover for kind in kinds for prover in kind.each_for(question)]
    clauses = question.claim.clauses
    return Outcome(tuple(_settle(each, provers, deadline, _MAX_REWRITINGS) for each in clauses))
