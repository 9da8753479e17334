"""A proof for every size, in words and formulas."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from theory.claims.syntax import Kind
from theory.explore.every_size.all_sizes import Outcome, Settled
from theory.explore.every_size.counting import CountingProver
from theory.explore.every_size.diagram import TYPE, Diagram
from theory.explore.every_size.instances import Instances
from theory.explore.every_size.named_types import NamedTypes
from theory.explore.every_size.one_ranking import RankingDiagram
from theory.explore.explaining.closed_forms import comparison_in
from theory.explore.explaining.splitting import Case, TooManyCases, split
from theory.support.deadline import Deadline, OutOfTime
from theory.support.display import Block, Displayable, Line, plain_text

_NO_SHORT_FORM = "No short form was found; Z3 confirms that the claim cannot fail here."


@dataclass(frozen=True)
class Explanation(Displayable):
    """`is_complete`: every case has a closed form, and none needs a solver for its sign."""

    steps: tuple[Block, ...]
    is_complete: bool

    def to_dict(self) -> dict[str, Any]:
        return {"text": str(self), "latex": self.to_latex(), "is_complete": self.is_complete}

    def _blocks(self) -> list[Block]:
        return list(self.steps)


def _coincidences(diagram: Diagram) -> list[str]:
    """Which product variables name the same product."""
    loops = [loop for loop in diagram.clause.loops if loop.kind is Kind.PRODUCT]
    names = {loop.name: diagram.scope.sets[loop.slot].text[1:-1] for loop in loops}
    same = [f"{variable} = {name}" for variable, name in names.items() if variable != name]
    apart = diagram.scope.names
    return same + (
        [" ≠ ".join(apart) if len(apart) == 2 else f"{', '.join(apart)} distinct"]
        if apart[1:]
        else []
    )


def _cases(diagram: Diagram, deadline: Deadline) -> Iterator[tuple[list[str], Line | None]]:
    """Each case's conditions, and its argument if that is short."""
    clause, scope = diagram.clause, diagram.scope
    premises = tuple(diagram.truth(premise, scope) for premise in clause.premises)
    whole = Case(diagram, deadline, premises)
    try:
        if whole.implies(False):
            return
        if clause.body.op != "compare":
            raise TooManyCases
        left, right = (diagram.value(side, scope) for side in clause.body.args)
        found = split(whole, lambda case: comparison_in(case, left, clause.body.value, right))
    except (OutOfTime, TooManyCases):
        found = [(whole, None)]
    for case, argument in found:
        yield [*_coincidences(diagram), *case.words], argument


def _setting(diagram: Diagram) -> str:
    if not diagram.has_type:
        return "Take any logit model; no purchase has attraction 1."
    title = diagram.scope.sets[TYPE].text
    if isinstance(diagram, RankingDiagram):
        return f"Take one ranking, and let {title} be the products that it puts above no purchase."
    return f"Take one customer, who considers the set {title} and buys uniformly from what is offered of it."


def _part(settled: Settled, deadline: Deadline) -> Iterator[Block]:
    yield f"To show: {settled.clause.full_text}"
    if diagrams := settled.attempt.diagrams:
        yield _setting(diagrams[0])
        if isinstance(settled.prover, CountingProver):
            for restriction in settled.prover.restrictions():
                yield f"By assumption, this customer meets: {restriction.full_text}"
        cases = [case for diagram in diagrams for case in _cases(diagram, deadline)]
        for number, (conditions, argument) in enumerate(cases, 1):
            title = f"Case {number}" + (f": {', '.join(conditions)}. " if conditions else ". ")
            yield Line([title, *(argument.parts if argument else [_NO_SHORT_FORM])])
        if not cases:
            yield "No instance meets its premises."
        return
    if isinstance(settled.prover, Instances):
        yield "Each p is one product, and each B a non-empty block of further ones."
    if settled.prover and settled.prover.rests_on() and not isinstance(settled.prover, NamedTypes):
        yield "No short form was found. Z3 or a linear program rules out each of these cases:"
    yield from settled.attempt.cases


def explanation_of(outcome: Outcome, deadline: Deadline) -> Explanation:
    steps: list[Block] = ["Proof."]
    said: set[str] = set()
    for settled in outcome.clauses:
        reductions = settled.prover.rests_on() if settled.prover else ()
        steps += [step for step in reductions if step not in said]
        said.update(reductions)
        steps += _part(settled, deadline)
    is_complete = not any("No short" in plain_text(step) for step in steps)
    return Explanation(tuple(steps), is_complete)
