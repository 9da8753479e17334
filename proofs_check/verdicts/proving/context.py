"""The proof of one statement: its hypotheses as facts, and the checker's word on further ones."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from proofs_check.verdicts.lemmas import Lemmas, Missing, listed
from proofs_check.verdicts.proving.reifying import Part, Reifier, kind_of, parts_of
from proofs_check.verdicts.proving.script import (
    Fact,
    Text,
    conjunct,
    from_proposition,
    introduced,
    reached,
    written,
)
from proofs_check.verdicts.proving.steps import Naming, Strategy, in_order, namings, steps_text
from proofs_check.verdicts.proving.terms import Printer, Schema, Term
from proofs_check.verdicts.statement import Writer, classes_in, parameter_names
from theory.axioms import parse_claim
from theory.claims.names import DefinedClass, Parameter, Rule
from theory.claims.parser import parse_formula
from theory.claims.syntax import Node
from theory.claims.words import Kind
from theory.explore.question import Question
from theory.support.deadline import Deadline

# Each is a lemma of Spelled.v, in the claim language.
_TABLE = """all(0 <= P0(S) and P0(S) == 1 - sum(P(j, S) for j in S)
    and all(0 <= P(j, S) and implies(j not in S, P(j, S) == 0) for j in N) for S in subsets(N))"""
_ALL_OFFERED = """all(H0(S) == P0(S) and all(H(j, S) == P(j, S) for j in N)
    for S in subsets(N) if S == N)"""
_ORDER = """all(j not in order(j) and all((i in order(j)) == (j not in order(i))
    and implies(i in order(j), order(i) <= order(j)) for i in N - {j}) for j in N)"""
_WAYS = """all(1 <= ways(A) and implies(len(A) == 0 or len(A) + 1 == len(C), ways(A) == 1)
    and implies(0 < len(A) and len(A) + 1 < len(C), len(C) - 1 <= ways(A))
    and all(ways(A) == ways(B) for B in subsets(N) if len(A) == len(B) or len(A) + len(B) + 1 == len(C))
    for C in subsets(N) for A in subsets(N) if len(A) < len(C))"""


class World(NamedTuple):
    """What terms are read in: the functions that give the amounts and the settings."""

    amounts: Text
    settings: Text

    def always(self, term: str, words: str = "(words_of p)") -> Text:
        return written("always some ", self.amounts, " ", self.settings, f" {words} {term}")


def about_order(text: str, order: Parameter) -> Node:
    return parse_formula(text, {}, [order._replace(name="order")], Kind.TRUTH)


def at_arguments(function: str, parameter: Parameter) -> str:
    readers = ("product" if kind is Kind.PRODUCT else "members" for kind in parameter.indices)
    return " ".join([function, *(f"({reader} {name})" for reader, name in zip(readers, "ab"))])


class Context:
    def __init__(self, question: Question, lemmas: Lemmas, deadline: Deadline) -> None:
        self.question, self.lemmas, self.deadline = question, lemmas, deadline
        self.show, self._numbers = Printer(lemmas), itertools.count(1)
        shared = [each for defined in classes_in(question.assumptions) for each in defined.shared]
        self.shared = {each: f"parameter{place}" for place, each in enumerate(shared)}
        self.amounts = ["r (product a)" if question.uses_revenues else "0"]
        self.amounts.append("ways R (members a) (members b)")
        self.settings: list[str] = []
        self.symbols = {
            each: self.numbered(each, name, self.amounts, self.settings)
            for each, name in self.shared.items()
        }
        self.world = self.new_world(self.amounts, self.settings)

    @staticmethod
    def numbered(each: Parameter, function: str, amounts: list[str], settings: list[str]) -> int:
        own, value = amounts if each.is_number else settings, at_arguments(function, each)
        own.append(value if each.is_number else f"element some {kind_of(each)} ({value})")
        return len(own) - 1

    def fresh(self, stem: str) -> str:
        return f"{stem}{next(self._numbers)}"

    def new_world(self, amounts: list[str], settings: list[str], binders: str | Text = "") -> World:
        def posed(stem: str, default: str, values: list[str]) -> Text:
            name, body = self.fresh(stem), f"nth ({default}) {listed(values)} k"
            return introduced(
                name, written(f"pose {name} ", binders, f" k (a b : value R N) := {body}.")
            )

        return World(
            posed("amounts", "0 : R", amounts), posed("settings", "Truth R some false", settings)
        )

    @property
    def opening(self) -> str:
        given = (f"given{place}" for place, _ in enumerate(self.question.assumptions))
        revenues = self.question.uses_revenues
        names = ["R N p", *["r"] * revenues, "nonempty table", *["prices"] * revenues]
        names += [*self.shared.values(), *given]
        return f"move=> {' '.join(names)}.\nhave /card_gt0P[some _] := nonempty."

    def have(self, statement: str | Text, proof: Text, binders: str | Text = "") -> Text:
        name = self.fresh("fact")
        return introduced(
            name, written(f"have {name} ", binders, " : ", statement, ".\n{ ", proof, " }")
        )

    def kept(self, schema: Schema, proof: Text) -> Fact:
        """As a line of its own."""
        name = self.have(self.world.always(self.show(schema.term)), proof)
        return Fact(schema, written("exact ", name, "."))

    # What is given.

    def facts_of(
        self, node: Node, proof: Text, symbols: Mapping[Parameter, int], our_own: bool = False
    ) -> list[Fact]:
        """The clauses of a proposition, less those that have no term."""
        reifier, found = Reifier(symbols, our_own), []
        for part in parts_of(node, reifier):
            try:
                if part.body.op != "member":
                    found.append(Fact(part.schema(reifier), from_proposition(part, proof)))
            except Missing:
                continue
        return found

    def conditions_of(
        self, proofs: Mapping[object, Text], symbols: Mapping[Parameter, int]
    ) -> Iterator[Fact]:
        """A class's orders and asserts."""
        for key, proof in proofs.items():
            if isinstance(key, Rule):
                yield from self.facts_of(key.body, proof, symbols)
            elif isinstance(key, Parameter):
                own = {key._replace(name="order"): symbols[key]}
                spelled = written("(spelled_order ", proof, ")")
                yield from self.facts_of(about_order(_ORDER, key), spelled, own)

    def _of_library(self, text: str, proof: str) -> list[Fact]:
        return self.facts_of(parse_claim(" ".join(text.split())).root, Text(proof), {}, True)

    @cached_property
    def _given(self) -> list[tuple[Part, Text]]:
        given = enumerate(self.question.assumptions)
        return [
            (part, Text(f"given{i}"))
            for i, claim in given
            for part in parts_of(claim.root, Reifier(self.symbols))
        ]

    def membership(self, defined: DefinedClass) -> tuple[dict[object, Text], Text]:
        """Proofs of an assumed class's shared conditions, and of what it says of its customers."""
        whole = next(reached(*each) for each in self._given if each[0].body.value == defined)
        keys = [*self.conditions(defined, False)]
        count = len(keys) + bool(defined.mixed)
        proofs = {key: conjunct(whole, place, count) for place, key in enumerate(keys)}
        return proofs, conjunct(whole, len(keys), count)

    def conditions(self, defined: DefinedClass, are_mixed: bool) -> list[object]:
        writer = Writer(parameter_names(self.question.assumptions))
        return [*writer.conditions(defined, are_mixed)]

    @cached_property
    def assumptions(self) -> list[Fact]:
        found = [
            fact
            for place, claim in enumerate(self.question.assumptions)
            for fact in self.facts_of(claim.root, Text(f"given{place}"), self.symbols)
        ]
        for defined in self.question.defined:
            found += self.conditions_of(self.membership(defined)[0], self.symbols)
        return list({fact.schema: fact for fact in found}.values())

    @cached_property
    def evident(self) -> list[Fact]:
        """What holds whatever the table is."""
        found = self._of_library("1 <= len(N)", "(spelled_nonempty R nonempty)")
        prices = self._of_library("all(0 <= r(j) for j in N)", "prices")
        return found + prices * self.question.uses_revenues

    @cached_property
    def of_ways(self) -> list[Fact]:
        text = _WAYS.replace("ways(A)", "comb(len(C) - 1, len(A))")
        return self._of_library(
            text.replace("ways(B)", "comb(len(C) - 1, len(B))"), "(@spelled_ways R N)"
        )

    @cached_property
    def of_tables(self) -> list[Fact]:
        return self._of_library(_TABLE, "(spelled_table table)")

    @cached_property
    def of_flows(self) -> list[Fact]:
        return self._of_library(_ALL_OFFERED, "(@spelled_all_offered R N p)")

    # What follows.

    def rewrapped(self, fact: Fact, term: Term, world: World) -> Fact:
        """The same fact, with other parts of it taken as wholes."""
        if term is fact.schema.term:
            return fact
        terms = f"{self.show(fact.schema.term)} {self.show(term)}"
        tactic = written("refine (@rewrapped R N some ", world.amounts, " ", world.settings)
        proof = written(tactic, f" (words_of p) {terms} erefl _). ", fact.proof)
        return Fact(fact.schema._replace(term=term), proof)

    def checked(
        self, goal: Schema, premises: Sequence[Fact], strategy: Strategy, world: World
    ) -> Text:
        """Tactics that prove that the goal always holds. Raises `Stuck`."""
        found = []
        for names in namings(goal.products):
            naming = Naming(goal, names, self.deadline)
            found.append((naming.reader.cuts, in_order(strategy(naming, premises))))
        arguments = (each for _, steps in found for step in steps for each in step.arguments)
        used = list(dict.fromkeys(each for each in arguments if isinstance(each, Fact)))
        proofs = (
            f"({cuts.text(self.show)}, {steps_text(steps, used, self.show)})"
            for cuts, steps in found
        )
        terms, sizes = (
            listed(self.show(each.schema.term) for each in used),
            f"{goal.products} {goal.sets}",
        )
        certificate = self.lemmas.defined(
            "certificate", ": seq (cuts * seq step)", f"{listed(proofs)}%N"
        )
        accepted = self.lemmas.proved(
            f"accepts {terms} {sizes} {self.show(goal.term)} {certificate} = true", "by_computation"
        )
        each = (piece for fact in used for piece in ("\n  split. { ", fact.proof, " }"))
        return written(
            "refine (@checked R N some ", world.amounts, " (words_of p) ", world.settings,
            f" _ _ _ _ _ {accepted} _).", *each, " exact I.",
        )  # fmt: skip
