"""The prover that reads a class's formula: it reduces a clause to diagrams, and decides those."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from theory.claims.syntax import Clause
from theory.explore.counterexample import Counterexample
from theory.explore.every_size import mixing
from theory.explore.every_size.algebra.asking import Translation
from theory.explore.every_size.algebra.checker import confirms
from theory.explore.every_size.algebra.proof import Obligation
from theory.explore.every_size.algebra.search import with_tree
from theory.explore.every_size.fragment import beyond_counting
from theory.explore.every_size.prover import MAX_COUNTEREXAMPLE, Attempt, Proof, Prover
from theory.explore.every_size.restrictions import as_restriction
from theory.explore.every_size.smallest import WholeSearch
from theory.explore.every_size.venn.diagram import Diagram, Task
from theory.explore.every_size.venn.formulas import Formulas
from theory.explore.every_size.venn.regions import Obstacle, namings
from theory.explore.every_size.venn.solutions import Solution
from theory.explore.question import is_clause_of
from theory.support.deadline import Deadline, OutOfTime
from theory.support.z3_queries import decide

MIXING = "A convex condition holds for every mixture if it holds for every single customer."
REGIONS = "For one customer, each probability depends only on totals over the Venn regions."
SUPPORT = "Sales or weights that are zero for a mixture are zero for each customer in it."
ALTERNATIVES = "If a mixture fails several convex conditions, then for each some customer fails it."

MAX_NAMED = 6
_ENGINES = ("", "QF_NRA")
_FIRST_SECONDS = 0.5


class _Shown(NamedTuple):
    diagram: Diagram
    obligation: Obligation
    query: list[Any]


class OnDiagrams(Prover):
    """Subclasses say whose formulas are read, and why the assumptions allow that."""

    always_met = "True"  # what each customer of the class is known to meet

    @property
    @abstractmethod
    def formulas(self) -> Formulas: ...

    @property
    @abstractmethod
    def customer(self) -> str:
        """The sentence that opens a proof."""

    @abstractmethod
    def confirmed(
        self, task: Task, solution: Solution, deadline: Deadline
    ) -> Counterexample | None:
        """The counterexample, if this solution is one and meets all the assumptions."""

    def reasons(self) -> tuple[str, ...]:
        """The written steps from the assumptions to the class."""
        return ()

    def admits(self, assumption: Clause) -> bool:
        """Whether the argument still stands when each customer is made to meet this."""
        return True

    @property
    def is_mixture(self) -> bool:
        return bool(self.formulas.defined.mixed)

    @cached_property
    def _usable(self) -> tuple[tuple[Clause, ...], tuple[Clause, ...]]:
        """The assumptions that say that a share is zero, or read nothing; and further ones."""
        own = self.formulas.defined
        rules = (r for each in self.question.defined if each != own for r in each.asserts)
        stated = [clause for rule in rules if not rule.is_mixed for clause in rule.claim.clauses]
        restrictions, further = [], []
        for clause in (*self.question.given, *stated):
            is_of_mixture = self.is_mixture and any(test.uses_table for test in clause.tests)
            is_idle = (
                is_of_mixture or beyond_counting(clause) or is_clause_of(clause, self.always_met)
            )
            if (restriction := as_restriction(clause)) and self.admits(restriction):
                restrictions.append(restriction)
            elif self.admits(clause) and not is_idle:
                further.append(clause)
        return tuple(restrictions), tuple(further)

    def task(self, clause: Clause) -> Task:
        parts = (mixing.among_customers if self.is_mixture else mixing.as_it_stands)(clause)
        return Task(clause, self.formulas, parts, *self._usable, self.question.defined)

    def obstacle(self, clause: Clause) -> str | None:
        if found := beyond_counting(clause):
            return found
        try:
            is_large = len(self.task(clause).variables) > MAX_NAMED
        except Obstacle as obstacle:
            return str(obstacle)
        return f"with its class, it names over {MAX_NAMED} products" if is_large else None

    def attempt(self, clause: Clause, deadline: Deadline) -> Attempt:
        task = self.task(clause)
        if not any(test.uses_table for each in task.assumptions for test in each.tests):
            return self.decided(task, deadline)
        # Assumptions on the table make each query harder, and most proofs need none.
        first = self.decided(replace(task, assumptions=()), deadline.within(deadline.remaining / 2))
        return first if first.proof or first.counterexample else self.decided(task, deadline)

    def decided(self, task: Task, deadline: Deadline, *, may_refute: bool = True) -> Attempt:
        patterns = list(namings(len(task.variables)))
        shown: list[_Shown] = []
        best: Counterexample | None = None
        holds_below = MAX_COUNTEREXAMPLE + 1
        for naming in patterns:
            try:
                diagram = Diagram(task, naming, deadline)
            except Obstacle as obstacle:
                return Attempt(counterexample=best, failure=str(obstacle))
            except OutOfTime:
                return Attempt(counterexample=best, failure="out of time")
            if found := _shown(diagram.obligation, deadline):
                shown.append(_Shown(diagram, *found))
                continue
            search = WholeSearch(diagram, deadline)
            if may_refute:
                most = best.n - 1 if best else MAX_COUNTEREXAMPLE
                example, reach = search.smallest(
                    most, lambda at: self.confirmed(task, at, deadline)
                )
                best, holds_below = example or best, min(holds_below, reach)
            if (not may_refute or reach > MAX_COUNTEREXAMPLE) and search.is_impossible():
                shown.append(_Shown(diagram, search.obligation, search.constraints))
        if len(shown) < len(patterns):
            return Attempt(None, len(patterns), best, holds_below if may_refute else 1)
        return Attempt(self._proof(task, shown), len(patterns))

    def _proof(self, task: Task, shown: list[_Shown]) -> Proof:
        steps = list(self.reasons())
        if self.is_mixture:
            steps += [ALTERNATIVES if task.marks[1:] else MIXING]
            tests = [
                part.node for part in task.parts if mixing.passes_to_all(part.node, part.is_premise)
            ]
            if any(node.uses_table for node in (*tests, *(c.body for c in task.restrictions))):
                steps.append(SUPPORT)
        setting = [self.customer]
        if task.marks[1:]:
            setting.append(f"Take {len(task.marks)} such customers, one for each alternative.")
        setting += [f"By assumption, this meets: {words[1:-1]}" for _, words, _ in task.given]
        return Proof(
            task.clause,
            self.method,
            (*steps, REGIONS),
            tuple(setting),
            tuple(step for each in shown for step in each.diagram.in_steps(each.obligation)),
            refuted_queries=[each.query for each in shown],
        )


def _shown(obligation: Obligation, deadline: Deadline) -> tuple[Obligation, list[Any]] | None:
    """The obligation, if it is met even where counts need not be whole, and Z3's query for it.

    Z3 is the quicker on most, and on all that fail. Where it stalls, certificates often do not.
    """
    query = Translation(is_whole=False).failure(obligation)
    first_turn = deadline.within(min(_FIRST_SECONDS, deadline.remaining / 4))
    if (can_fail := decide(query, first_turn, _ENGINES)[0]) is None:
        obligation = with_tree(obligation, deadline.within(deadline.remaining / 3))
        if confirms(obligation):
            return obligation, Translation(is_whole=True).failure(obligation)
        can_fail = decide(query, deadline.within(deadline.remaining / 2), _ENGINES)[0]
    return (obligation, query) if can_fail is False else None
