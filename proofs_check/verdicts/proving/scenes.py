"""A class of models as its customers, each with a formula for the words of the table."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from proofs_check.verdicts.lemmas import Missing
from proofs_check.verdicts.proving.context import Context, World
from proofs_check.verdicts.proving.on_regions import on_regions
from proofs_check.verdicts.proving.reifying import WORDS, Reifier
from proofs_check.verdicts.proving.script import (
    Fact,
    Text,
    introduced,
    written,
)
from proofs_check.verdicts.proving.terms import (
    COMPARISONS,
    IT,
    PRODUCTS,
    SETS,
    ZERO,
    Schema,
    Term,
    choice,
    filled,
    implied,
    lifted,
    make,
    parts,
    rewritten,
    same,
    settings_in,
    substituted,
    variable,
)
from theory.claims.names import Parameter
from theory.claims.syntax import Node
from theory.classes import ATTENTION, CONSIDERATION, LOGIT, RANKINGS
from theory.explore.every_size.mixing import MAX_CUSTOMERS
from theory.explore.every_size.venn.formulas import Formulas, built_in

_TOTALS = {"Sum", "Product", "Size", "Power"}
_NUMBERS = {"Plus", "Minus", "Times", "Inverse", *_TOTALS}


def shielded(goal: Term) -> Term:
    """A test of a product's own numbers cuts the regions, so it must not read their totals."""

    def is_own(term: Term, depth: int) -> bool:
        return min(term.free, default=depth) < depth

    def shield(term: Term, depth: int) -> Term | None:
        is_total = term.op in _NUMBERS and term.ops & _TOTALS
        return make("Whole", term) if is_total and not is_own(term, depth) else None

    def change(term: Term, depth: int) -> Term | None:
        if term.op in COMPARISONS and any(
            t.op == "Amount" and is_own(t, depth)
            for t in parts([term], lambda t: t.op not in ("Sum", "Product"))
        ):
            return rewritten(term, shield, depth)
        return None

    return rewritten(goal, change)


@dataclass(eq=False)
class Scene:
    """The customers are called t0, t1 and so on, and `{t}` stands for one of them in a text.

    Attributes
    ----------
    words
        A formula for each word that has one. With `keeps_others`, the others are the table's own.
    functions
        What the class's parameters are in Coq, unless the statement binds them.
    conditions
        Proofs of the class's orders and asserts.
    aliases
        The class's own parameter for each that a text of ours names.
    link
        A proof that the table `mixes` the customers, who have this `weight`; or with no weight,
        that it `agree`s with the formulas.
    """

    context: Context
    words: Mapping[str, Node]
    functions: Mapping[Parameter, str]
    conditions: Mapping[object, Text]
    link: Text
    weight: Text | None = None
    customer: str = "{set N}"
    keeps_others: bool = True
    is_signed: bool = False
    aliases: Mapping[Parameter, Parameter] = field(default_factory=dict)

    @cached_property
    def _tables(self) -> tuple[list[dict[Parameter, int]], World]:
        context, count = self.context, MAX_CUSTOMERS if self.weight else 1
        amounts, settings = list(context.amounts), list(context.settings)
        symbols = [
            context.symbols
            | {
                each: context.numbered(each, function.replace("{t}", f"t{i}"), amounts, settings)
                for each, function in self.functions.items()
            }
            for i in range(count)
        ]
        names = " ".join(f"t{i}" for i in range(count))
        binders = Text(f"({names} : {self.customer})", self.weight.needs) if self.weight else ""
        return symbols, context.new_world(amounts, settings, binders)

    def world(self, customers: int) -> World:
        names = " ".join(f"t{min(i, customers - 1)}" for i in range(MAX_CUSTOMERS))
        whole = self._tables[1]
        return (
            World(*(written("(", each, f" {names})") for each in whole)) if self.weight else whole
        )

    def reifier(self, customer: int = 0) -> Reifier:
        symbols = self._tables[0][customer]
        return Reifier(symbols | {ours: symbols[own] for ours, own in self.aliases.items()}, True)

    def formula(self, name: str, customer: int) -> Term:
        return self.reifier(customer).formula(self.words[name], name)

    def expanded(self, term: Term, customer: int = 0) -> Term:
        def change(part: Term, _: int) -> Term | None:
            if not part.reads_table or part.op != "Word":
                return None if part.reads_table else part
            if (name := WORDS[part.tags[0]]) not in self.words:
                if self.keeps_others:
                    return None
                raise Missing(f"the class has no short formula for {name}")
            formula = self.expanded(self.formula(name, customer), customer)
            if name == "P":
                is_offered = make("Within", variable(PRODUCTS, 0), variable(SETS, 1))
                formula = choice(is_offered, formula, ZERO)
            return filled(formula, *(self.expanded(each, customer) for each in part.args))

        return rewritten(term, change)

    def facts(self, customer: int) -> list[Fact]:
        proofs = {
            key: replace(proof, text=proof.text.replace("{t}", f"t{customer}"))
            for key, proof in self.conditions.items()
        }
        found = self.context.conditions_of(proofs, self._tables[0][customer])
        return [fact for fact in found if not fact.schema.term.reads_table]

    def shown(self, goal: Schema, customers: int = 1, more: Sequence[Fact] = ()) -> Text:
        """Tactics that prove a goal in which the formulas stand for the words."""
        context = self.context
        premises = [*context.evident, *context.of_ways, *more]
        premises += [fact for fact in context.assumptions if not fact.schema.term.reads_table]
        premises += [fact for customer in range(customers) for fact in self.facts(customer)]
        safe, world = goal._replace(term=shielded(goal.term)), self.world(customers)
        fact = Fact(safe, self._naming_products(safe, premises, world))
        return context.rewrapped(fact, goal.term, world).proof

    def _naming_products(
        self, goal: Schema, premises: Sequence[Fact], world: World, named: Collection[Term] = ()
    ) -> Text:
        """A parameter that is a product gets a variable, and so lies in no region."""
        context, terms = self.context, [goal.term, *(fact.schema.term for fact in premises)]
        chosen = next((each for each in settings_in(terms, PRODUCTS) if each not in named), None)
        if not chosen:
            return context.checked(goal, premises, on_regions, world)

        def with_name(lemma: str, schema: Schema) -> tuple[Schema, Text]:
            term = substituted(lifted(schema.term), {chosen: IT})
            tactic = written(
                f"refine (@{lemma} R N some ", world.amounts, " (words_of p) ", world.settings,
                f" {context.show(chosen)} {context.show(term)} _). ",
            )  # fmt: skip
            if_chosen = implied([same(IT, chosen)], term)
            return Schema(if_chosen, schema.products + 1, schema.sets), tactic

        def at_name(fact: Fact) -> Fact:
            if chosen not in parts([fact.schema.term]):
                return fact
            schema, tactic = with_name("at_name", fact.schema)
            return Fact(schema, written(tactic, fact.proof))

        goal, tactic = with_name("by_name", goal)
        proof = self._naming_products(goal, [*map(at_name, premises)], world, [*named, chosen])
        return written(tactic, proof)


Named = Callable[[str], Text]  # a proof of an assumed claim, by its name or its text


def _of_types(context: Context, words: Sequence[str], link: Text, is_signed: bool = False) -> Scene:
    formulas = built_in(CONSIDERATION)
    functions = dict.fromkeys(formulas.defined.parameters, "{t}")
    chosen = {name: formulas.words[name] for name in words}
    return Scene(context, chosen, functions, {}, link, Text("(weight_of p)"), is_signed=is_signed)


def types(context: Context, named: Named) -> Scene:
    axioms = (named("default_regularity"), " ", named("symmetric_cannibalization"))
    return _of_types(context, WORDS, written("(types table ", *axioms, ")"))


def signed_types(context: Context, named: Named) -> Scene:
    link = written("(signed_types table ", named("symmetric_cannibalization"), ")")
    return _of_types(context, WORDS, link, True)


def no_purchase_types(context: Context, named: Named) -> Scene:
    link = written("(no_purchase_types ", named("default_regularity"), ")")
    return _of_types(context, ("P0", "H0"), link)


def rankings(context: Context, named: Named) -> Scene:
    question, formulas = context.question, built_in(RANKINGS)
    if question.assumes("rum"):
        rum = named("rum")
    else:
        iia = written("(mnl_iia ", named("mnl"), ")") if question.assumes("mnl") else named("iia")
        rum = written("(iia_rum table ", iia, ")")
    line = written(
        "have [Ranking [share [liked [above [ordered ranked]]]]] := rankings table ", rum, "."
    )
    liked, order = formulas.defined.parameters
    functions = {liked: "liked {t}", order: "above {t}"}
    conditions: dict[object, Text] = {order: Text("(ordered {t})")}
    link, weight = introduced("ranked", line), introduced("share", line)
    return Scene(context, formulas.words, functions, conditions, link, weight, "Ranking")


def _unmixed(context: Context, formulas: Formulas, function: str, rule: Text, link: Text) -> Scene:
    (parameter,), (stated,) = formulas.defined.parameters, formulas.defined.asserts
    return Scene(context, formulas.words, {parameter: function}, {stated: rule}, link)


def logit(context: Context, named: Named) -> Scene:
    rule, link = (
        written(f"({name} ", named("mnl"), ")") for name in ("odds_positive", "logit_words table")
    )
    return _unmixed(context, built_in(LOGIT), "odds p", rule, link)


def attention(context: Context, named: Named) -> Scene:
    link = written("(attention_words (proj2 ", named("attention"), "))")
    return _unmixed(context, built_in(ATTENTION), "noticed p", Text("(noticed_chance table)"), link)
