"""A class as the prover reads it: a formula for each word of the table, for one customer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache

from theory.claims.blocks import read_block
from theory.claims.cells import NoCells
from theory.claims.evaluator import Evaluator
from theory.claims.names import DefinedClass, Parameter
from theory.claims.parser import parse_formula
from theory.claims.source import Block
from theory.claims.syntax import Clause, Node
from theory.claims.words import WORDS, Kind
from theory.classes import ModelClass
from theory.explore.every_size.algebra import ranges
from theory.support.rational_functions import Interval

_FOR_ANY_CLASS = {"Rev": "sum(r(j) * P(j, S) for j in S)", "P0": "1 - sum(P(j, S) for j in S)"}
_VARIABLES = {Kind.PRODUCT: "j", Kind.SET: "S"}


def _parsed(texts: Mapping[str, str], parameters: Iterable[Parameter]) -> dict[str, Node]:
    return {
        word: parse_formula(
            text, {_VARIABLES[kind]: kind for kind in WORDS[word].arguments}, parameters
        )
        for word, text in texts.items()
    }


@dataclass(frozen=True)
class Formulas:
    """`words` has the word's arguments in its first slots. That of P presumes that j is in S.

    If the class has H0, `type_set` is the one set whose weight is not zero, if there is just one.
    With `are_defined`, that is taken for granted of the words, as it may be of a table.
    """

    defined: DefinedClass
    words: Mapping[str, Node]
    type_set: Parameter | None = None
    are_defined: bool = True

    @classmethod
    def of(cls, defined: DefinedClass) -> "Formulas":
        """A stated P0 is left out, since it may be wrong at sizes that nobody checked."""
        assert defined.sales
        return cls(defined, {**_parsed(_FOR_ANY_CLASS, ()), "P": defined.sales.body})

    def with_stated_no_purchase(self) -> "Formulas":
        assert self.defined.no_purchase
        return replace(self, words={**self.words, "P0": self.defined.no_purchase.body})


@cache
def built_in(kind: ModelClass) -> Formulas:
    # Parameters are told apart by their class's name, and no user's class can be called csm.
    defined = read_block(Block(f"class csm:\n{kind.declarations}", 1), [])[0]
    assert isinstance(defined, DefinedClass)
    words = _parsed(_FOR_ANY_CLASS | kind.formulas, defined.parameters)
    if defined.sales:
        words["P"] = defined.sales.body
    return Formulas(defined, words, next(iter(defined.mixed), None))


def _is_everywhere(clause: Clause, number: Node) -> bool:
    """Whether the clause's loops give this number all its indices, each independently."""
    variables = {Node("var", loop.kind, value=loop.slot) for loop in clause.loops}
    is_free = all(loop.domain.op == "N" and not loop.filters for loop in clause.loops)
    return is_free and not clause.premises and len({*number.args} & variables) == len(number.args)


def stated_range(parameter: Parameter, defined: DefinedClass) -> Interval:
    """What the asserts say of each of a parameter's numbers, by comparing it with a constant."""
    where = ranges.ANYWHERE
    for clause in (clause for rule in defined.asserts for clause in rule.claim.clauses):
        for side in (0, 1) if clause.body.op == "compare" else ():
            number, bound = clause.body.args[side], clause.body.args[1 - side]
            if number.value != parameter or not (
                bound.is_constant and _is_everywhere(clause, number)
            ):
                continue
            try:
                end, relation = Evaluator(NoCells(0)).compile(bound)([]), clause.body.value
            except ZeroDivisionError:
                continue
            if relation[0] in "<>":
                is_below = (relation[0] == "<") == (side == 0)
                where = (where.below if is_below else where.above)(end, "=" not in relation)
    return ranges.ANYWHERE if ranges.is_empty(where) else where
