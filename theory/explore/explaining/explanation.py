"""A proof for every size, in words and formulas."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from theory.explore.every_size.algebra.checker import leaves
from theory.explore.every_size.algebra.expressions import walk
from theory.explore.every_size.algebra.printing import Printer
from theory.explore.every_size.algebra.proof import Obligation
from theory.explore.every_size.prover import Proof
from theory.explore.explaining.cases import Wording, Words, listed
from theory.support.display import Block, Displayable, Line, Math

MAX_CASES = 150
MAX_LENGTH = 2_000  # of one case


@dataclass(frozen=True)
class Explanation(Displayable):
    """`is_complete`: every case is printed, and a reader needs no solver to follow it."""

    steps: tuple[Block, ...]
    is_complete: bool

    def to_dict(self) -> dict[str, Any]:
        return {"text": str(self), "latex": self.to_latex(), "is_complete": self.is_complete}

    def _blocks(self) -> list[Block]:
        return list(self.steps)


def _cases(obligation: Obligation, wording: Wording) -> Iterator[tuple[list[Words], Words, bool]]:
    """Each case's conditions, its argument, and whether that is whole."""
    for end in leaves(obligation):
        if end.case.is_impossible and not (end.conditions or end.steps):
            continue  # no instance has these coincidences
        conditions: list[Words] = [[obligation.title]] if obligation.title else []
        conditions += [wording.condition(*each) for each in end.conditions]
        if not end.is_confirmed:
            yield conditions, ["No short reason was found; Z3 confirms it."], False
        elif len(Line(argument := wording.argument(end)).text) > MAX_LENGTH:
            yield conditions, ["The checker confirms it, by formulas too long to print."], False
        else:
            yield conditions, argument, True


def _on_obligations(proof: Proof) -> Explanation:
    parts = walk(part for each in proof.obligations for part in (each.goal, *dict(each.facts)))
    texts = [proof.clause.full_text, *(p.value.meaning for p in parts if p.op == "unknown")]
    printer = Printer(re.findall(r"\w+", " ".join(texts)))
    wording = Wording(printer)
    cases = [case for obligation in proof.obligations for case in _cases(obligation, wording)]
    lines: list[Block] = []
    for number, (conditions, argument, _) in enumerate(cases[:MAX_CASES], 1):
        title = [f"Case {number}", *([": ", *listed(conditions, ", ")] if conditions else []), ". "]
        lines.append(Line([*title, *argument]))
    if len(cases) > MAX_CASES:
        lines.append(f"And {len(cases) - MAX_CASES:,} more cases.")
    legend: list[Words] = [[Math(x, x), f" = {meaning}"] for meaning, x in printer.letters.items()]
    text = " ".join(line.text for line in lines if isinstance(line, Line))
    samples = dict.fromkeys(each for obligation in proof.obligations for each in obligation.legend)
    legend += [[f"{name} be {meaning}"] for name, meaning in samples if name in text]
    opening = [Line(["Let ", *listed(legend), "."])] if legend else []
    is_whole = len(cases) <= MAX_CASES and all(is_whole for _, _, is_whole in cases)
    return Explanation((*opening, *(lines or ["No instance meets its premises."])), is_whole)


def _own_part(proof: Proof) -> Explanation:
    if proof.obligations:
        return _on_obligations(proof)
    if proof.cases and not proof.are_cases_whole:
        lead = "No short form was found. Z3 or a linear program rules out each of these cases:"
        return Explanation((lead, *proof.cases), False)
    if proof.lemmas:
        claims = dict.fromkeys(f"`{lemma.clause.full_text}`" for lemma in proof.lemmas)
        return Explanation((f"It follows from {'; and '.join(claims)}.",), True)
    return Explanation(
        proof.cases or ("It holds in every table, by the meaning of its words alone.",), True
    )


def explanation_of(proofs: Sequence[Proof]) -> Explanation:
    steps: list[Block] = ["Proof."]
    is_complete = True
    setting: tuple[str, ...] = ()
    parts = {(part.clause, part.setting): part for each in proofs for part in each.walk()}
    for proof in parts.values():
        part = _own_part(proof)
        if proof.obligations or proof.cases or proof.lemmas:
            steps += [step for step in proof.rests_on if step not in steps]
        opening = () if proof.setting == setting else proof.setting
        steps += [*opening, f"To show: {proof.clause.full_text}", *part.steps]
        setting = proof.setting or setting
        is_complete &= part.is_complete
    return Explanation(tuple(steps), is_complete)
