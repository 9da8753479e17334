"""A user's class, read by its own formula."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Self

from theory.axioms import AXIOMS
from theory.claims.names import DefinedClass, Parameter, Sort
from theory.claims.parser import parse
from theory.claims.syntax import Clause
from theory.classes import RANKINGS, TIERS
from theory.classes.members import FlawedClass, Member, order_of
from theory.explore.by_size.workload import fits
from theory.explore.counterexample import Counterexample, Point, confirm_table
from theory.explore.every_size import mixing
from theory.explore.every_size.on_diagrams import OnDiagrams
from theory.explore.every_size.prover import Attempt, Proof
from theory.explore.every_size.venn.diagram import Task
from theory.explore.every_size.venn.formulas import Formulas
from theory.explore.every_size.venn.solutions import Solution
from theory.explore.question import Question, is_clause_of
from theory.support.deadline import Deadline
from theory.support.exact import to_fast
from theory.universe import Universe, default_names

MAX_TABULATED = 11  # a counterexample counts only once its whole table is seen to be one

_BY_REMOVAL = (
    "The stated P0 is right for every n if it is 1 for no products, and if removing the last product "
    "of the order gives its sales to P0 and changes nothing else."
)
_REMOVAL = (
    "P0({}) == 1 and all(P0(S - {k}) == P0(S) + P(k, S) and all(P(j, S) == P(j, S - {k})"
    " for j in S - {k}) for S in subsets(N) for k in S if S - {k} <= above(k))"
)
_IN_PROPORTION = (
    "all(0 < P(j, {j}) >= P(j, {j, k}) and P(j, S) * P(j, {j}) == P(j, S - {k}) * P(j, {j, k})"
    " and P0(S) == P0(S - {j}) * P0({j}) for S in subsets(N) for j in S for k in S - {j})"
)
# Each gives random utility to a customer who meets it, and so to any mixture of such customers.
_SUFFICIENT = {
    AXIOMS[TIERS.name].claim: f"Each customer's table has IIA. {TIERS.why_within}",
    _IN_PROPORTION: "Where each product cuts each chance by a factor of its own, every H is a "
    "product of terms that are not negative.",
}


class OwnClass(OnDiagrams):
    def __init__(self, question: Question, defined: DefinedClass) -> None:
        super().__init__(question)
        self.method, self._defined = f"Venn regions of {defined.name}", defined
        self._formulas = Formulas.of(defined)
        self._no_purchase: tuple[Proof, ...] | None = None  # the lemmas, once they were sought

    @classmethod
    def each_for(cls, question: Question) -> list[Self]:
        return [cls(question, defined) for defined in question.defined if defined.sales]

    @property
    def formulas(self) -> Formulas:
        return self._formulas

    @property
    def customer(self) -> str:
        mixed = " and ".join(each.name for each in self._defined.mixed)
        whose = f", and one customer, who has their own {mixed}" if mixed else ""
        return f"Take any parameters of {self._defined.name} that give a table{whose}."

    def attempt(self, clause: Clause, deadline: Deadline) -> Attempt:
        is_random_utility = is_clause_of(clause, RANKINGS.name)
        reads_no_purchase = is_random_utility or any(n.op == "P0" for n in clause.walk())
        if reads_no_purchase and self._no_purchase is None:
            self._no_purchase = self._trust_no_purchase(deadline.within(deadline.remaining / 2))
        found = (
            self._by_sufficient(clause, deadline)
            if is_random_utility
            else super().attempt(clause, deadline)
        )
        if not (found.proof and self._no_purchase):
            return found
        steps, lemmas = (
            (*found.proof.rests_on, _BY_REMOVAL),
            (*found.proof.lemmas, *self._no_purchase),
        )
        return replace(found, proof=replace(found.proof, rests_on=steps, lemmas=lemmas))

    def _of_each_customer(
        self,
        text: str,
        formulas: Formulas,
        deadline: Deadline,
        named: Mapping[str, Parameter] = {},
    ) -> tuple[Proof, ...]:
        """Proofs that every single customer meets a claim, or nothing."""
        aliases = [each._replace(name=name) for name, each in named.items()]
        proofs = []
        for clause in parse([text], aliases, {k: [each] for k, each in named.items()}).clauses:
            task = Task(clause, formulas, mixing.as_it_stands(clause))
            if not (proof := self.decided(task, deadline, may_refute=False).proof):
                return ()
            proofs.append(proof)
        return tuple(proofs)

    def _trust_no_purchase(self, deadline: Deadline) -> tuple[Proof, ...]:
        """Under an order, 1 − ΣP has no short form. So use the stated P0, if it is proved right."""
        orders = [each for each in self._defined.parameters if each.sort is Sort.ORDER]
        for order in orders if self._defined.no_purchase else ():
            stated = self._formulas.with_stated_no_purchase()
            if lemmas := self._of_each_customer(_REMOVAL, stated, deadline, {"above": order}):
                self._formulas = stated
                return lemmas
        return ()

    def _by_sufficient(self, clause: Clause, deadline: Deadline) -> Attempt:
        for text, step in _SUFFICIENT.items():
            turn = deadline.within(deadline.remaining / 2)
            if lemmas := self._of_each_customer(text, self._formulas, turn):
                proof = Proof(clause, self.method, (step,), lemmas=lemmas, refuted_queries=[])
                return Attempt(proof, len(lemmas))
        return Attempt(
            failure="H has no short formula, and single customers were not shown to have IIA"
        )

    def confirmed(
        self, task: Task, solution: Solution, deadline: Deadline
    ) -> Counterexample | None:
        size, defined = solution.size, self._defined
        claims = [*self.question.assumptions, *(rule.claim for rule in defined.asserts)]
        if size > MAX_TABULATED or not all(fits(claim, size) for claim in claims):
            return None
        values = {}
        for each in defined.parameters:
            if (value := solution.value(each)) is None:
                return None
            if each.is_number and each.indices:
                value = {(product,): amount for product, amount in value.items()}
            values[each] = order_of(value) if each.sort is Sort.ORDER else value
        shared, mixed = ({p: values[p] for p in kind} for kind in (defined.shared, defined.mixed))
        one = to_fast(1)
        member = Member(defined, Universe(default_names(size)), shared, ((one, mixed),), one)
        with contextlib.suppress(FlawedClass):
            point = Point(member.rows(range(1 << size)), solution.revenues(), (member,))
            return confirm_table(self.question, size, point, (task.clause, solution.env()))
        return None
