"""A user's class as its customers."""

import contextlib
from dataclasses import replace

from proofs_check.verdicts.proving.cases import Stuck
from proofs_check.verdicts.proving.context import Context, about_order
from proofs_check.verdicts.proving.reifying import Part, parts_of
from proofs_check.verdicts.proving.scenes import Named, Scene
from proofs_check.verdicts.proving.script import Text, conjunct, introduced, to_proposition, written
from proofs_check.verdicts.proving.terms import Term
from theory.claims.names import DefinedClass, Parameter, Sort
from theory.claims.parser import parse_formula
from theory.claims.syntax import Node
from theory.claims.words import Kind
from theory.classes import CONSIDERATION
from theory.explore.every_size.venn.formulas import Formulas, built_in

_REMOVAL = """P0({}) == 1 and all(P0(S - {k}) == P0(S) + P(k, S) and all(P(j, S) == P(j, S - {k})
    for j in S - {k}) for S in subsets(N) for k in S if S - {k} <= order(k))"""
_MISSES = "all(P0(S) == (1 if C & S == {} else 0) for S in subsets(N))"


def _function(scene: Scene, term: Term, binders: str, product: str) -> Text:
    """A formula as a function in Coq."""
    (amounts, settings), env = (
        scene.world(1),
        f"[:: element some Products {product}; element some Sets S]",
    )
    return written(
        f"(fun {binders} => number (meaning some ", amounts, " ", settings,
        f" [::] [::] (words_of p) {env} {scene.context.show(term)}))",
    )  # fmt: skip


def _of_each_customer(scene: Scene, claim: Node) -> Text:
    """Tactics that prove a claim of ours for the customer t0."""
    reifier = scene.reifier()

    def always(part: Part) -> Text:
        goal = part.schema(reifier)
        goal = goal._replace(term=scene.expanded(goal.term))
        stated = scene.world(1).always(scene.context.show(goal.term))
        return written("have shown : ", stated, ". { ", scene.shown(goal), " }")

    return to_proposition([*parts_of(claim, reifier)], always)


def _stated_is_right(scene: Scene, order: Parameter, is_order: Text) -> Text:
    """Tactics that prove that the stated P0 is what P leaves."""
    scene.aliases = {order._replace(name="order"): order}
    claim = _of_each_customer(scene, about_order(_REMOVAL, order))
    is_order = replace(is_order, text=is_order.text.replace("{t}", "t0"))
    return written("refine (stated_idle ", is_order, " _). ", claim)


def _add_weights(scene: Scene, defined: DefinedClass, nones: Text) -> None:
    """H0 has a short formula if a customer buys exactly when a set of their own is met."""
    formulas = built_in(CONSIDERATION)
    claim = parse_formula(_MISSES, {}, formulas.defined.parameters, Kind.TRUTH)
    for own in (each for each in defined.mixed if each.sort is Sort.SET):
        scene.aliases = dict.fromkeys(formulas.defined.parameters, own)
        with contextlib.suppress(Stuck):
            same, function = (
                _of_each_customer(scene, claim),
                scene.functions[own].replace("{t}", ""),
            )
            name = scene.context.fresh("stops")
            lemma = written(f"(own_stops (C := {function}) ", scene.link, " ", nones, " _)")
            line = written(
                "unshelve epose proof ", lemma, f" as {name}. {{ move=> t0. ", same, " }"
            )
            scene.link, scene.words = (
                introduced(name, line),
                {**scene.words, "H0": formulas.words["H0"]},
            )
            return


def own_class(defined: DefinedClass, uses_stated: bool, context: Context, _: Named) -> Scene:
    """With `uses_stated`, by its own formula for P0, which must then be proved right."""
    formulas, (shared, customers) = Formulas.of(defined), context.membership(defined)
    words = (formulas.with_stated_no_purchase() if uses_stated else formulas).words
    scene, proofs = Scene(context, words, {}, {}, Text("")), shared
    if defined.mixed:
        kind, weight, whole = map(context.fresh, ("Customer", "weight", "customers"))
        names = {each: context.fresh("mixed") for each in defined.mixed}
        pattern = " [".join([kind, weight, *names.values()])
        line = written(f"have [{pattern} {whole}{']' * (len(names) + 2)} := ", customers, ".")
        keys = context.conditions(defined, True)
        proofs = {
            key: conjunct(introduced(whole, line), keys.index(key), len(keys)) for key in keys
        }
        functions = {each: f"{name} {{t}}" for each, name in names.items()}
        own = {key: written("(", proof, " {t})") for key, proof in proofs.items()}
        scene = Scene(
            context, words, functions, own, Text(""), introduced(weight, line), kind, False
        )
    t0 = f"(t0 : {scene.customer}) " * bool(defined.mixed)
    sales = _function(scene, scene.formula("P", 0), f"{t0}(j : N) (S : {{set N}})", "j")
    none = _function(scene, scene.expanded(scene.formula("P0", 0)), f"{t0}(S : {{set N}})", "some")
    reason = Text("move=> S; reflexivity.")
    if uses_stated:
        order = next(each for each in defined.parameters if each.sort is Sort.ORDER)
        reason = _stated_is_right(scene, order, {**shared, **scene.conditions}[order])
    at = " t0" * bool(defined.mixed)
    stated = written("idle (offered (", sales, f"{at})) =1 ", none, at)
    nones = context.have(stated, reason, Text(t0, scene.weight.needs if scene.weight else ()))
    lemma = ["(@own_customers R N _ _ p "] if defined.mixed else ["(@own_words R N p "]
    given: list[str | Text] = [proofs["weight"], " "] if defined.mixed else []
    scene.link = written(
        *lemma, sales, " ", none, " table ", *given, proofs["sales"], " ", nones, ")"
    )
    if any(node.op == "H0" for node in context.question.claim.root.walk()):
        _add_weights(scene, defined, nones)
    return scene
