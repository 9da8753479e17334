"""What the provers on Venn diagrams share: asking Z3, and finding the smallest counterexample."""

from abc import abstractmethod
from typing import Any, ClassVar

from theory.claims.evaluator import Evaluator
from theory.claims.syntax import Clause
from theory.claims.words import Cells, Kind
from theory.classes import ModelClass
from theory.explore.by_size.workload import fits
from theory.explore.counterexample import Counterexample, confirm_instance, first_violation
from theory.explore.every_size.diagram import TYPE, Diagram
from theory.explore.every_size.prover import MAX_COUNTEREXAMPLE, Attempt, Prover
from theory.explore.every_size.restrictions import TypeEvaluator, as_restriction, is_decided_by_type
from theory.explore.every_size.venn import namings
from theory.explore.question import Question, is_clause_of
from theory.subsets import bits
from theory.support.deadline import Deadline, OutOfTime
from theory.support.exact import to_fast
from theory.support.z3_queries import decide
from theory.support.z3_terms import Term

_REAL_ENGINES, _INTEGER_ENGINES = ("", "QF_NRA"), ("", "QF_NIA")
_EVALUATED_TERMS = 2_000_000
_TIDY_SECONDS = 1


class CountingProver(Prover):
    """A prover whose diagrams lose nothing, so that it can also look for the smallest counterexample."""

    diagram: ClassVar[type[Diagram]]
    model_class: ClassVar[ModelClass]  # every table of a diagram is one of it
    always_met: ClassVar[str]  # and meets this

    @abstractmethod
    def admits(self, restriction: Clause) -> bool:
        """Whether the argument still stands when the diagram is made to meet this assumption."""

    def restrictions(self) -> list[Clause]:
        found = filter(None, map(as_restriction, self.question.given))
        return [clause for clause in found if self.admits(clause)]

    def attempt(self, clause: Clause, deadline: Deadline) -> Attempt:
        restrictions, patterns = self.restrictions(), list(namings(clause.count(Kind.PRODUCT)))
        refuted: list[Diagram] = []
        best: Counterexample | None = None
        holds_below = MAX_COUNTEREXAMPLE + 1
        for naming in patterns:
            if deadline.expired:
                return Attempt(False, len(patterns), best)
            diagram = self.diagram(clause, naming, False, restrictions)
            first_turn = deadline.within(deadline.remaining / 2)
            if decide(diagram.constraints, first_turn, _REAL_ENGINES)[0] is False:
                refuted.append(diagram)
                continue
            diagram = self.diagram(clause, naming, True, restrictions)
            found, reach = self._smallest(
                diagram, best.n - 1 if best else MAX_COUNTEREXAMPLE, deadline
            )
            best, holds_below = found or best, min(holds_below, reach)
            if (
                reach > MAX_COUNTEREXAMPLE
                and self._solution(diagram.constraints, deadline) is False
            ):
                refuted.append(diagram)
        if len(refuted) == len(patterns):
            queries = [diagram.constraints for diagram in refuted]
            return Attempt(True, len(patterns), refuted_queries=queries, diagrams=refuted)
        return Attempt(False, len(patterns), best, holds_below)

    def _solution(self, constraints: list[Term], deadline: Deadline) -> Any:
        """A model; `False` if there is none, and `None` if Z3 cannot tell."""
        has_reals = not self.diagram.has_type or self.question.uses_revenues
        answer, model = decide(constraints, deadline, ("",) if has_reals else _INTEGER_ENGINES)
        return model if answer else answer

    def _smallest(
        self, diagram: Diagram, most: int, deadline: Deadline
    ) -> tuple[Counterexample | None, int]:
        """A counterexample of at most this size, and a size below which there is none."""
        least = 1
        while True:
            model, least = self._bisect(diagram, least, most, deadline)
            if model is None:
                return None, least
            size = diagram.layout(model).size
            if wishes := diagram.preferences():
                wanted = [*diagram.constraints, diagram.size == size, *wishes]
                model = self._solution(wanted, deadline.within(_TIDY_SECONDS)) or model
            if found := self._confirmed(diagram, model, deadline):
                return found, least
            if not diagram.refine(size):
                return None, least

    def _bisect(
        self, diagram: Diagram, least: int, most: int, deadline: Deadline
    ) -> tuple[Any, int]:
        best = None
        while least <= most:
            middle = most if best is None else (least + most) // 2
            model = self._solution([*diagram.constraints, diagram.size <= middle], deadline)
            if model is None:
                break
            if model is False:
                least = middle + 1
            else:
                best, most = model, model.eval(diagram.size, model_completion=True).as_long() - 1
        return best, least

    def _confirmed(self, diagram: Diagram, model: Any, deadline: Deadline) -> Counterexample | None:
        layout = diagram.layout(model)
        cells = diagram.cells(model, layout)
        if self.question.uses_revenues and cells.revenues is None:
            cells.with_revenues(dict.fromkeys(bits((1 << layout.size) - 1), to_fast(1)))
        try:
            found = confirm_instance(
                self.model_class, cells, diagram.clause, diagram.env(layout), deadline
            )
        except OutOfTime:
            return None
        given, considered = self.question.given, layout.sets.get(TYPE)
        if found and all(self._meets(cells, considered, clause, deadline) for clause in given):
            return found
        return None

    def _meets(
        self,
        cells: Cells,
        considered: int | None,
        assumption: Clause,
        deadline: Deadline,
    ) -> bool:
        """Whether these probabilities are known to meet an assumption, at however large a size."""
        if is_clause_of(assumption, self.always_met):
            return True
        if fits(claim := assumption.as_claim(), cells.size, _EVALUATED_TERMS):
            return not first_violation(claim, Evaluator(cells))
        restriction = as_restriction(assumption)
        if restriction and is_decided_by_type(restriction, cells.size, considered is not None):
            return not first_violation(
                restriction.as_claim(), TypeEvaluator(cells, considered or 0)
            )
        bare = type(self)(Question((), claim))
        return not bare.obstacle(assumption) and bare.attempt(assumption, deadline).is_proof
