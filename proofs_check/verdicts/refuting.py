"""A counterexample as a proof in Coq: its table, and evaluation."""

import itertools
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from proofs_check.verdicts.lemmas import Lemmas, Missing, fraction_text, listed
from proofs_check.verdicts.statement import NAMED, Writer, classes_in, parameter_names, proposition
from theory.claims.names import DefinedClass, Parameter, Sort
from theory.claims.syntax import Claim, Clause, Node
from theory.claims.words import Kind
from theory.classes.showing import TYPES, WEIGHT
from theory.explore import Counterexample
from theory.explore.question import Question
from theory.masks import rows_of, weights_of
from theory.universe import default_names

MAX_TABLE = 6
MAX_WITH_H = 10
MAX_PRODUCTS = 300


def fractions(values: Iterable[Fraction | int]) -> str:
    return listed(fraction_text(Fraction(value)) for value in values)


def _by_product(values: Iterable[Fraction], size: int) -> str:
    return f"(fun j : 'I_{size} => entry rationals {fractions(values)} j)"


def _product(place: int, size: int) -> str:
    return f"(@Ordinal {size} {place} isT)"


def _set(places: Iterable[int], size: int) -> str:
    return f"(set_at {size} {listed(places)}%N)"


def table_of(found: Counterexample) -> str:
    assert found.table
    rows, size = rows_of(found.table), found.n
    values = (rows[offered].get(1 << j, 0) for offered in range(1 << size) for j in range(size))
    return f"table_at {size} {fractions(values)}"


class _Witness:
    """A table in Coq, and the lemmas of the library that say what it meets at any size."""

    def __init__(self, found: Counterexample) -> None:
        size, names = found.n, default_names(found.n)
        self.known: dict[str, str] = {}
        if found.table and size <= MAX_TABLE:
            self.table = table_of(found)
        elif size > MAX_PRODUCTS:
            raise Missing(f"the counterexample has over {MAX_PRODUCTS} products")
        elif found.model and len(weights := weights_of(found.model)) == 1:
            own = _set((j for j in range(size) if next(iter(weights)) >> j & 1), size)
            self.table = f"one_type rationals {own}"
            self.known = {
                "is_table": "apply: one_type_is_table",
                NAMED["csm"]: "apply: one_type_csm",
            }
            self.known |= dict.fromkeys((NAMED["rum"],), "apply: one_type_rum")
            for name, side in (("default_regularity", 1), ("symmetric_cannibalization", 2)):
                self.known[NAMED[name]] = f"apply: (one_type_csm _ _).{side}"
        elif found.ranking is not None:
            order = [*found.ranking, *(name for name in names if name not in found.ranking)]
            own = _set(map(names.index, found.ranking), size)
            places = "; ".join(str(order.index(name)) for name in names)
            self.table = f"one_ranking rationals {own} (fun j => nth 0%N [:: {places}]%N j)"
            self.known = {
                "is_table": "apply: one_ranking_is_table; exact: distinct_places",
                NAMED["rum"]: "apply: one_ranking_rum; exact: distinct_places",
            }
        elif found.attractions:
            self.table = f"logit {_by_product(found.attractions.values(), size)}"
            self.known = {
                "is_table": "apply: logit_is_table; by_evaluation",
                NAMED["mnl"]: "apply: logit_mnl; by_evaluation",
            }
        else:
            raise Missing("the counterexample is irrational, or too large for a table in Coq")


def _is_affordable(parts: Iterable[Node], size: int) -> bool:
    """Whether Coq can evaluate it, where it would run over all the subsets of so many products."""
    sets = sum(
        any(loop.kind is Kind.SET for loop in node.loops) + (node.op in ("H", "H0")) > 0
        for part in parts
        for node in part.walk()
    )
    return not sets or size <= MAX_WITH_H


def _path(node: Node, clause: Clause, values: Sequence[str]) -> str | None:
    """Tactics that narrow the hypothesis `claim` to this instance of one of its clauses."""
    if node.text in NAMED:
        return None
    if node.op == "and":
        for place, part in enumerate(node.args):
            if (rest := _path(part, clause, values)) is not None:
                side = ["proj2"] * place + ["proj1"] * (place < len(node.args) - 1)
                return "".join(f"move/{each}: claim => claim. " for each in side) + rest
        return None
    if node.op not in ("all", "implies"):
        return "" if node is clause.body else None
    rest = _path(node.args[1], clause, values[len(node.loops) :])
    steps = "".join(
        f"discharge claim. specialize (claim {value}). " for value in values[: len(node.loops)]
    )
    return None if rest is None else f"{steps}discharge claim. {rest}"


def _instance(claim: Claim, found: Counterexample) -> str:
    names, size = default_names(found.n), found.n
    given = found.witness.bindings
    for clause in claim.clauses:
        if clause.text != found.witness.condition or [*given] != [
            loop.name for loop in clause.loops
        ]:
            continue
        values = [
            _product(names.index(value), size)
            if isinstance(value, str)
            else _set(map(names.index, value), size)
            for value in given.values()
        ]
        if (steps := _path(claim.root, clause, values)) is not None and _is_affordable(
            clause.tests, size
        ):
            return f"move=> claim. {steps}move: claim; rewrite -/(~ _); by_evaluation"
    raise Missing(f"Coq cannot evaluate the claim's H or its subsets at {size} products")


def _parameter(parameter: Parameter, values: Sequence[Any], size: int) -> str:
    """A shared parameter from its one value, or a mixed one from that of each customer."""
    names = default_names(size)
    subsets = [frozenset(n for i, n in enumerate(names) if s >> i & 1) for s in range(1 << size)]
    ranges = [names if kind is Kind.PRODUCT else subsets for kind in parameter.indices]
    place = "0"
    for kind, index, each in zip(parameter.indices, "ab", ranges):
        own = index if kind is Kind.PRODUCT else f"key (@nat_of_ord {size}) {index}"
        place = f"({place} * {len(each)} + {own})"

    def text(value: Any) -> str:
        if parameter.sort is Sort.PRODUCT:
            return _product(names.index(value), size)
        if parameter.sort is Sort.SET:
            return _set(sorted(map(names.index, value)), size)
        if parameter.sort is Sort.ORDER:
            rank = f"nth 0 {listed(map(value.index, names))}"
            return f"[set b : 'I_{size} | ({rank} b < {rank} a)%N]"
        keys = (at if at[1:] else at[0] for at in itertools.product(*ranges))
        entries = [value.get(key, 0) for key in keys] if ranges else [value]
        return f"entry rationals {fractions(entries)} {place}%N"

    body = text(values[-1])
    for customer, value in enumerate(values[:-1]):
        body = f"if nat_of_ord customer == {customer}%N then {text(value)} else {body}"
    types = [
        f"'I_{size}" if kind is Kind.PRODUCT else f"{{set 'I_{size}}}" for kind in parameter.indices
    ]
    binders = [f"(customer : 'I_{len(values)})"] * parameter.is_mixed
    binders += [f"({index} : {own})" for index, own in zip("ab", types)]
    return f"(fun {' '.join(binders)} => {body})" if binders else f"({body})"


class _Parameters:
    """Those of the user's classes, as the counterexample gives them."""

    def __init__(self, question: Question, found: Counterexample) -> None:
        self._found, self._classes = found, classes_in(question.assumptions)
        self.names = parameter_names([*question.assumptions, question.claim])
        shared = [(each, defined) for defined in self._classes for each in defined.shared]
        self.binders = Writer(self.names).binders(each for each, _ in shared)
        self.values = " ".join(
            _parameter(each, [self._value(defined, each.name)], found.n) for each, defined in shared
        )

    def _value(self, defined: DefinedClass, name: str) -> Any:
        assert self._found.parameters is not None
        return self._found.parameters[f"{defined.name}.{name}" if self._classes[1:] else name]

    def tactics(self, assumption: Claim) -> str:
        """Evaluation, once each class in it has its customers."""
        steps = []
        for defined in (c.body.value for c in assumption.clauses if c.body.op == "member"):
            if defined.mixed:
                types, size = self._value(defined, TYPES), self._found.n
                weights = _by_product((each[WEIGHT] for each in types), len(types))
                mixed = (
                    _parameter(p, [each[p.name] for each in types], size) for p in defined.mixed
                )
                steps.append(f"exists _, {weights}, {', '.join(mixed)}; by_evaluation")
        parts = "do ?lazymatch goal with |- _ /\\ _ => split end; " * bool(steps)
        return f"{parts}first [{' | '.join([*steps, 'by_evaluation'])}]"


def refutation(question: Question, found: Counterexample, lemmas: Lemmas) -> str:
    """Tactics that prove `~ statement`."""
    if found.irrational:
        raise Missing(
            "the counterexample is irrational, and the statement is for any ordered field"
        )
    if classes_in([question.claim]):
        raise Missing("the claim is a class of your own")
    if question.defined and found.n > MAX_TABLE:
        raise Missing(f"the counterexample in a class of your own has over {MAX_TABLE} products")
    witness, size, parameters = _Witness(found), found.n, _Parameters(question, found)
    table = lemmas.defined("table", f": 'I_{size} -> {{set 'I_{size}}} -> rationals", witness.table)
    revenues = (
        lemmas.defined("revenues", "", _by_product((found.revenues or {}).values(), size))
        if question.uses_revenues
        else ""
    )

    def fact(text: str, tactics: str = "by_evaluation") -> str:
        binders = "(R : realFieldType) (N : finType) (p : N -> {set N} -> R)" + (
            " (r : N -> R)" if revenues else ""
        )
        condition = lemmas.defined("condition", f"{binders} {parameters.binders} : Prop", text)
        return lemmas.proved(
            f"@{condition} _ _ {table} {revenues} {parameters.values}",
            f"rewrite /{condition}; {tactics}",
        )

    facts = [fact("(0 < #|N|)%N", "by rewrite card_ord")]
    facts.append(fact("is_table p", witness.known.get("is_table", "by_evaluation")))
    facts += [fact("forall j, 0 <= r j")] if revenues else []
    facts.append(parameters.values)
    for assumption in question.assumptions:
        text = proposition(assumption, parameters.names, False)
        if text not in witness.known and size > MAX_TABLE:
            subsets = sum(loop.kind is Kind.SET for n in assumption.root.walk() for loop in n.loops)
            if subsets > 1 or not _is_affordable([assumption.root], size):
                raise Missing(f"Coq cannot evaluate `{assumption.text}` at {size} products")
        facts.append(fact(text, witness.known.get(text, parameters.tactics(assumption))))
    tactics = (
        "by_evaluation"
        if size <= MAX_TABLE and not witness.known
        else _instance(question.claim, found)
    )
    failure = fact(f"~ {proposition(question.claim, parameters.names)}", tactics)
    return f"move=> claim; exact: ({failure} (@claim _ _ {table} {revenues} {' '.join(facts)}))."
