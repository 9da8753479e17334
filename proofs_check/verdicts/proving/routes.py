"""From the outline of a proof to its tactics: each clause by the argument that the provers found."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial

from proofs_check.verdicts.lemmas import Lemmas, Missing
from proofs_check.verdicts.proving import scenes
from proofs_check.verdicts.proving.cases import Stuck
from proofs_check.verdicts.proving.context import Context
from proofs_check.verdicts.proving.mixing import Mixer
from proofs_check.verdicts.proving.on_instances import on_instances, term_by_term
from proofs_check.verdicts.proving.own_classes import own_class
from proofs_check.verdicts.proving.reifying import Part, Reifier, parts_of
from proofs_check.verdicts.proving.scenes import Named, Scene
from proofs_check.verdicts.proving.script import Fact, Text, to_proposition, written
from proofs_check.verdicts.proving.terms import (
    BINDERS,
    PRODUCTS,
    Schema,
    Term,
    at_most,
    bind,
    equal,
    implied,
    lifted,
    nowhere,
    parts,
)
from proofs_check.verdicts.statement import proposition
from theory.axioms import parse_claim
from theory.claims.names import Sort
from theory.claims.syntax import Node
from theory.classes import RANKINGS
from theory.explore.every_size import built_in
from theory.explore.every_size.algebra.cases import TooLarge
from theory.explore.every_size.instances import Instances
from theory.explore.every_size.locality import Locality
from theory.explore.every_size.prover import Proof
from theory.explore.question import Question
from theory.support.deadline import Deadline, OutOfTime

_MAX_NAMED = 5
_TRANSITIVITY, _MONOTONE = "strong_stochastic_transitivity", "regularity"
_BY_TERMS = ("term by term", "revenue as a mean")

Staging = Callable[[Context, Named], Scene]


def _stagings(question: Question) -> Iterator[tuple[str, Staging]]:
    """Each class that the assumptions give, under the method of its prover."""
    for defined in (each for each in question.defined if each.sales):
        has_order = any(each.sort is Sort.ORDER for each in defined.parameters)
        for uses_stated in (True, False) if has_order and defined.no_purchase else (False,):
            yield f"Venn regions of {defined.name}", partial(own_class, defined, uses_stated)
    for name, prover, staging in (
        ("csm", built_in.OneType, scenes.types),
        ("attention", built_in.Attention, scenes.attention),
        ("mnl", built_in.Attractions, scenes.logit),
    ):
        if question.assumes(name):
            yield prover.method, staging
    if not question.assumes("csm"):
        if question.lies_within(RANKINGS):
            yield built_in.OneRanking.method, scenes.rankings
        if question.assumes("default_regularity"):
            yield built_in.NoPurchaseColumn.method, scenes.no_purchase_types
        if question.assumes("symmetric_cannibalization"):
            yield built_in.SignedTypes.method, scenes.signed_types


class _Prover:
    def __init__(self, context: Context) -> None:
        self._context, self._stagings = context, [*_stagings(context.question)]
        self._mixers: dict[Staging, tuple[Scene, Mixer]] = {}
        self._named: dict[str, Text] = {}

    def named(self, name: str) -> Text:
        if name not in self._named:
            claim = parse_claim(name)
            proof = self.proposition(claim.root, [Proof(each, "") for each in claim.clauses], True)
            self._named[name] = self._context.have(proposition(claim), proof)
        return self._named[name]

    def proposition(self, node: Node, outline: list[Proof], is_given: bool = False) -> Text:
        context, reifier, proofs = self._context, Reifier(self._context.symbols), iter(outline)

        def always(part: Part) -> Text:
            if part.body.op == "member":
                raise Missing("the claim is a class of your own")
            goal = part.schema(reifier)
            given = next((fact for fact in context.assumptions if fact.schema == goal), None)
            proof = next(proofs)
            shown = given or (
                self._by_instances(goal, []) if is_given else self.clause(goal, proof)
            )
            stated = context.world.always(context.show(goal.term))
            return written("have shown := ", context.have(stated, shown.proof), ".")

        return to_proposition([*parts_of(node, reifier)], always)

    def clause(self, goal: Schema, proof: Proof) -> Fact:
        """By the prover's own argument first. Where that has no form here, another may serve."""
        methods = [each.method for each in proof.walk()]
        ways: list[tuple[str, Callable[[Schema, Mapping[Term, Term]], Fact]]] = [
            (method, partial(self._in_class, staging)) for method, staging in self._stagings
        ]
        is_local = proof.method == Locality.method
        ways.append((proof.method if is_local else Instances.method, self._by_consequences))
        if proof.method in _BY_TERMS:
            ways.insert(0, (proof.method, partial(self._by_terms, proof)))
        ways.sort(key=lambda way: way[0] not in methods)
        context, whole, causes = self._context, self._context.deadline, []
        for place, (_, way) in enumerate(ways):
            context.deadline = whole.within(whole.remaining / (1 + bool(ways[place + 1 :])))
            try:
                return self._naming_extremes(goal, way, {})
            except Missing as cause:
                causes.append(str(cause))
            except (Stuck, TooLarge, RecursionError):
                causes.append("no certificate was found for one of its cases")
            except OutOfTime:
                causes.append("the search for its certificates ran out of time")
            finally:
                context.deadline = whole
        raise Missing(f"for `{proof.clause.text}`, {causes[0]}")

    def _naming_extremes(
        self,
        goal: Schema,
        way: Callable[[Schema, Mapping[Term, Term]], Fact],
        attained: Mapping[Term, Term],
    ) -> Fact:
        """Each min or max over products gets a further variable, for a product that attains it."""
        outside = parts([goal.term], lambda term: term.op not in BINDERS)
        extremes = (t for t in outside if t.op == "Least" and t.tags == (PRODUCTS,))
        least = next((each for each in extremes if each not in attained), None)
        if not least or goal.products >= _MAX_NAMED:
            return way(goal, attained)
        test, body = least.args
        is_least = bind("Every", lifted(test, 1, 1), at_most(lifted(body), lifted(body, 1, 1)))
        named = implied([test, is_least, equal(lifted(least), body)], lifted(goal.term))
        further = {lifted(key): lifted(value) for key, value in attained.items()}
        further[lifted(least)] = body
        one = self._naming_extremes(Schema(named, goal.products + 1, goal.sets), way, further)
        empty = goal._replace(term=implied([nowhere(test)], goal.term))
        other = self._naming_extremes(empty, way, {**attained, least: least})
        terms = " ".join(map(self._context.show, (test, body, goal.term)))
        tactics = written(
            f"refine (@by_lowest R N some _ _ _ {terms} _ _). {{ ", one.proof, " } ", other.proof
        )
        return self._context.kept(goal, tactics)

    def _in_class(self, staging: Staging, goal: Schema, attained: Mapping[Term, Term]) -> Fact:
        context = self._context
        if staging not in self._mixers:
            scene = staging(context, self.named)
            self._mixers[staging] = scene, Mixer(scene)
        scene, mixer = self._mixers[staging]
        if scene.weight:
            return context.kept(goal, mixer.shown(goal, attained))

        def both_ways(side: int, term: Term) -> Text:
            (amounts, settings), show = scene.world(1), context.show(term)
            start = f"refine (proj{side} (@always_agree R N some "
            return written(start, amounts, " ", settings, f" _ _ {show} ", scene.link, ") _). ")

        def expanded(schema: Schema) -> Schema:
            return schema._replace(term=scene.expanded(schema.term))

        given = [fact for fact in context.assumptions if fact.schema.term.reads_table]
        more = [
            Fact(expanded(f.schema), written(both_ways(2, f.schema.term), f.proof)) for f in given
        ]
        with contextlib.suppress(Stuck):
            return context.kept(goal, written(both_ways(1, goal.term), scene.shown(expanded(goal))))
        return context.kept(
            goal, written(both_ways(1, goal.term), scene.shown(expanded(goal), 1, more))
        )

    def _basics(self, goal: Schema) -> list[Fact]:
        has_flows = any(part.op == "Word" and part.tags[0] > 1 for part in parts([goal.term]))
        return [
            *self._context.evident,
            *self._context.of_tables,
            *self._context.of_flows * has_flows,
        ]

    def _by_instances(self, goal: Schema, more: list[Fact]) -> Fact:
        context, strategy = self._context, partial(on_instances, self._basics(goal))
        premises = [*context.assumptions, *more]
        return context.kept(goal, context.checked(goal, premises, strategy, context.world))

    @cached_property
    def _consequences(self) -> list[Fact]:
        """The provers expand H on a small table, and know the tiers of IIA. These serve instead."""
        context, found = self._context, []
        if context.question.assumes("iia"):
            proof = written("(iia_transitive table ", self.named("iia"), ")")
            found += context.facts_of(parse_claim(_TRANSITIVITY).root, proof, {})
        reifier = Reifier({})
        for part in parts_of(parse_claim(_MONOTONE).root, reifier):
            for _, staging in self._stagings[:1]:
                with contextlib.suppress(Stuck, Missing):
                    found.append(self._in_class(staging, part.schema(reifier), {}))
        return found

    def _by_consequences(self, goal: Schema, _: object) -> Fact:
        if given := next((fact for fact in self._consequences if fact.schema == goal), None):
            return given
        return self._by_instances(goal, self._consequences)

    def _by_terms(self, proof: Proof, goal: Schema, _: object) -> Fact:
        context, lemmas = self._context, []
        for lemma in proof.lemmas:
            reifier = Reifier(context.symbols)
            (part,) = parts_of(lemma.clause.as_claim().root, reifier)
            lemmas.append(self.clause(part.schema(reifier), lemma))
        strategy = partial(term_by_term, self._basics(goal))
        return context.kept(goal, context.checked(goal, lemmas, strategy, context.world))


def proof_of(
    question: Question, outline: tuple[Proof, ...], lemmas: Lemmas, deadline: Deadline
) -> str:
    """Tactics that prove the statement. Raises `Missing`."""
    context = Context(question, lemmas, deadline)
    tactics = _Prover(context).proposition(question.claim.root, list(outline))
    return "\n".join([context.opening, *tactics.earlier_lines(), tactics.text])
