"""A proof for every size, in words and formulas."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from theory.claims.words import Kind
from theory.explore.every_size.all_sizes import Outcome, Settled
from theory.explore.every_size.counting import CountingProver
from theory.explore.every_size.diagram import TYPE, Diagram
from theory.explore.every_size.one_ranking import RankingDiagram
from theory.explore.every_size.prover import Attempt
from theory.explore.explaining.closed_forms import NO_SHORT_FORM, Argument, comparison_in
from theory.explore.explaining.splitting import Case, NoShortForm, split
from theory.support.deadline import Deadline, OutOfTime
from theory.support.display import Block, Displayable, Line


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


def _cases(diagram: Diagram, deadline: Deadline) -> Iterator[tuple[list[str], Argument]]:
    """Each case's conditions, and its argument."""
    clause, scope = diagram.clause, diagram.scope
    premises = tuple(diagram.truth(premise, scope) for premise in clause.premises)
    whole = Case(diagram, deadline, premises)
    try:
        if whole.implies(False):
            return
        if clause.body.op != "compare":
            raise NoShortForm
        left, right = (diagram.value(side, scope) for side in clause.body.args)
        found = split(whole, lambda case: comparison_in(case, left, clause.body.value, right))
    except (OutOfTime, NoShortForm):
        found = [(whole, NO_SHORT_FORM)]
    for case, argument in found:
        yield [*_coincidences(diagram), *case.words], argument


def _setting(diagram: Diagram) -> str:
    if not diagram.has_type:
        return "Take any logit model; no purchase has attraction 1."
    title = diagram.scope.sets[TYPE].text
    if isinstance(diagram, RankingDiagram):
        return f"Take one ranking, and let {title} be the products that it puts above no purchase."
    return f"Take one customer, who considers the set {title} and buys uniformly from what is offered of it."


def _on_diagrams(settled: Settled, deadline: Deadline) -> Explanation:
    diagrams = settled.attempt.diagrams
    steps: list[Block] = [_setting(diagrams[0])]
    if isinstance(settled.prover, CountingProver):
        for restriction in settled.prover.restrictions():
            steps.append(f"By assumption, this customer meets: {restriction.full_text}")
    cases = [case for diagram in diagrams for case in _cases(diagram, deadline)]
    for number, (conditions, argument) in enumerate(cases, 1):
        title = f"Case {number}" + (f": {', '.join(conditions)}. " if conditions else ". ")
        steps.append(Line([title, *argument.line.parts]))
    if not cases:
        steps.append("No instance meets its premises.")
    return Explanation(tuple(steps), all(argument.is_whole for _, argument in cases))


def _in_words(attempt: Attempt) -> Explanation:
    if not attempt.cases:
        return Explanation(("It holds in every table, by the meaning of its words alone.",), True)
    if attempt.are_cases_whole:
        return Explanation(tuple(attempt.cases), True)
    lead = "No short form was found. Z3 or a linear program rules out each of these cases:"
    return Explanation((lead, *attempt.cases), False)


def explanation_of(outcome: Outcome, deadline: Deadline) -> Explanation:
    steps: list[Block] = ["Proof."]
    is_complete = True
    for settled in outcome.clauses:
        attempt = settled.attempt
        if settled.prover and (attempt.diagrams or attempt.cases):
            steps += [step for step in settled.prover.rests_on() if step not in steps]
        part = _on_diagrams(settled, deadline) if attempt.diagrams else _in_words(attempt)
        steps += [f"To show: {settled.clause.full_text}", *part.steps]
        is_complete &= part.is_complete
    return Explanation(tuple(steps), is_complete)
