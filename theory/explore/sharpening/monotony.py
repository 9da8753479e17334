"""Showing that a claim which holds at one value of its constant holds at every larger one.

The constant must enter each inequality linearly, and its factor there must have the right sign.
"""

from collections.abc import Iterator
from dataclasses import replace

from theory.claims.syntax import Clause, Node, conjuncts
from theory.claims.words import Trait
from theory.explore.question import Question
from theory.explore.sharpening.template import Template, conditions_in, margin, signed
from theory.support.errors import InputError, quoted

_NEVER_NEGATIVE = {"P", "P0", "Rev", "r", "len", "abs", "comb", "factorial", "harmonic"}
_FOLDS = {"sum", "prod", "min", "max"}


def refusal(template: Template, cause: str) -> InputError:
    name = template.constant.name
    return InputError(f"the claim is not shown to be monotone in {name}: {cause}")


def open_signs(template: Template) -> list[Question]:
    """What is left to ask, at each size. Refuses a claim of any form that is not known to be safe."""
    root = template.question.claim.root
    clauses = _open_signs(template, Clause((), (), root), wanted=True)
    return [replace(template.question, claim=clause.as_claim()) for clause in clauses]


def _open_signs(template: Template, place: Clause, wanted: bool) -> Iterator[Clause]:
    node = place.body
    if not template.is_in(node):
        return
    if node.op == "compare" and node.value[0] in "<>":
        if _trends(template, margin(node)) != {template.sign if wanted else -template.sign}:
            sign = signed(template.slope(node), ">=" if wanted else "<=")
            yield replace(place, body=replace(sign, text=node.text))
        return
    if not node.has(Trait.CONNECTIVE):
        raise refusal(template, f"{quoted(node.text)} is no inequality between numbers")
    place = replace(place, loops=place.loops + node.loops)
    for position, (part, truth) in enumerate(conditions_in(node, wanted)):
        yield from _open_signs(template, replace(place, body=part), truth)
        if position == 0 and node.op in ("implies", "all", "any"):
            guards = (guard for guard in conjuncts(part) if not template.is_in(guard))
            place = replace(place, premises=(*place.premises, *guards))


def _trends(template: Template, term: Node) -> set[int]:
    """The signs of the constant's factors in a sum, with 0 for one that is not evident."""
    match term.op, [template.is_in(part) for part in term.args]:
        case _ if not template.is_in(term):
            return set()
        case "amount", []:
            return {1}
        case ("+", _) | ("sum" | "if", [False, *_]):
            return {trend for part in term.args for trend in _trends(template, part)}
        case "-" | "neg", _:
            added = _trends(template, term.args[0]) if term.op == "-" else set()
            return added | {-trend for trend in _trends(template, term.args[-1])}
        case ("*" | "/", [True, False] as where) | ("*", [False, True] as where):
            varying, factor = term.args if where[0] else term.args[::-1]
            return {trend * _is_never_negative(factor) for trend in _trends(template, varying)}
    name = template.constant.name
    form = f"write each inequality as a sum in which {name} is at most a factor, as A <= {name} * B"
    raise refusal(template, f"{quoted(term.text)} is not linear in it; {form}")


def _is_never_negative(term: Node) -> bool:
    if term.op in _NEVER_NEGATIVE:
        return True
    if term.op in _FOLDS or term.op == "if" or term.has(Trait.KEEPS_SIGN):
        has_test = bool(term.loops) or term.op == "if"
        return all(map(_is_never_negative, term.args[has_test:]))
    return False
