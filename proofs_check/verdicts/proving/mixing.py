"""Proving a goal about a mixture from what its single customers do, by the lemmas of Mixing.v."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from proofs_check.verdicts.lemmas import Missing
from proofs_check.verdicts.proving.cases import Stuck
from proofs_check.verdicts.proving.on_instances import premises_and_body
from proofs_check.verdicts.proving.scenes import Scene
from proofs_check.verdicts.proving.script import Fact, Text, applied, supposing, written
from proofs_check.verdicts.proving.steps import Naming, Step, instance
from proofs_check.verdicts.proving.terms import (
    BINDERS,
    COMPARISONS,
    NO,
    YES,
    ZERO,
    Schema,
    Term,
    at_most,
    equal,
    implied,
    make,
    negation,
    parts,
    positive,
    rewritten,
    substituted,
)
from theory.explore.every_size.mixing import MAX_CUSTOMERS

_MAX_WAYS = 64
_CONSTANT = {"Zero", "One", "Count", "Plus", "Minus", "Times", "Inverse"}


class _Sign(NamedTuple):
    """A number that reads the table is not negative; or it is positive."""

    amount: Term
    is_strict: bool


def _is_affine(term: Term) -> bool:
    """As in Mixing.v."""
    varying = [each for each in term.args if each.reads_table]
    if term.op == "Word" or not varying:
        return not varying
    is_linear = {"Minus": True, "Whole": True, "Plus": True, "Times": len(varying) == 1}
    is_linear |= dict.fromkeys(("If", "Sum"), not term.args[0].reads_table)
    return is_linear.get(term.op, False) and all(map(_is_affine, varying))


def _number_in_wholes(term: Term) -> Term:
    if term.op in ("Whole", "Least") or term.ops <= _CONSTANT:
        return term
    if term.op in (*BINDERS, "Word") or (_is_affine(term) and "Whole" not in term.ops):
        return make("Whole", term)
    if term.op == "If":
        return term.with_args([_in_wholes(term.args[0]), *map(_number_in_wholes, term.args[1:])])
    return term.with_args(map(_number_in_wholes, term.args))


def _in_wholes(condition: Term) -> Term:
    """With each affine part of a comparison as one unknown, since only the logic is left to check."""
    if condition.reads_table and condition.op in (*COMPARISONS, "If"):
        each = _in_wholes if condition.op == "If" else _number_in_wholes
        return condition.with_args(map(each, condition.args))
    return condition


def _ways(condition: Term, truth: bool) -> list[list[Term | _Sign]]:
    """Lists of signs and of conditions that do not read the table. It takes one to have this truth."""
    if condition in (YES, NO):
        return [[]] * ((condition is YES) == truth)
    if not condition.reads_table:
        return [[condition if truth else negation(condition)]]
    outside = parts([condition], lambda term: term.op not in (*BINDERS, "Whole"))
    if not (chosen := next((term for term in outside if term.op == "If"), None)):
        if condition.op not in COMPARISONS:
            return [[]]
        left, right = condition.args
        if condition.op == "Equal":
            signs = [_Sign(gap, not truth) for gap in (right - left, left - right)]
            return [[*signs]] if truth else [[sign] for sign in signs]
        return [
            [_Sign(right - left if truth else left - right, (condition.op == "Below") == truth)]
        ]
    found = []
    for answer, branch in zip((True, False), chosen.args[1:]):
        rest = substituted(condition, {chosen: branch})
        found += [a + b for b in _ways(rest, truth) for a in _ways(chosen.args[0], answer)]
    if len(found) > _MAX_WAYS:
        raise Missing(f"it can fail in over {_MAX_WAYS} ways")
    return found


def _by_logic(naming: Naming, lemmas: Sequence[Fact]) -> Step:
    given = [instance(lemma, *naming.values) for lemma in lemmas]
    naming.reader.cut_for([naming.goal, *(step.fact for step in given)])
    return naming.shown(naming.goal, given)


def _names(stem: str, items: Sequence[object]) -> list[str]:
    return [f"{stem}{place}" for place, _ in enumerate(items)]


class Mixer:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._context = scene, scene.context
        self._shares: dict[Schema, Text | None] = {}

    def _plainly(self, term: Term, customer: int) -> Term:
        def opened(part: Term, _: int) -> Term | None:
            return rewritten(part.args[0], opened) if part.op == "Whole" else None

        return self._scene.expanded(rewritten(term, opened), customer)

    @property
    def _anyone(self) -> Text:
        assert self._scene.weight
        return written(f"(t0 : {self._scene.customer}) (w0 : ", self._scene.weight, " t0 != 0)")

    def _is_share(self, amount: Schema) -> Text | None:
        """A proof that the amount is negative for no customer."""
        if amount not in self._shares:
            goal, self._shares[amount] = self._plainly(at_most(ZERO, amount.term), 0), None
            with contextlib.suppress(Stuck):
                proof = self._scene.shown(amount._replace(term=goal))
                stated = self._scene.world(1).always(self._context.show(goal))
                self._shares[amount] = self._context.have(stated, proof, self._anyone)
        return self._shares[amount]

    def _for_everybody(self, amount: Term, is_share: Text, premise: str, customer: int) -> Text:
        """From the premise that a share is zero for the mixture, that it is for this customer."""
        world = self._context.world
        return written(
            "(@every_customer R N some ", world.amounts, " ", world.settings,
            f" _ _ _ _ {self._context.show(amount)} env ", self._scene.link, " erefl (fun t w => ", is_share,
            f" t w env) {premise} t{customer} w{customer})",
        )  # fmt: skip

    @cached_property
    def _restrictions(self) -> list[tuple[Fact, list[Term], Term, Text]]:
        """Each assumption that a share is zero, with its premises, the share, and why it is one."""
        found = []
        for fact in self._context.assumptions:
            premises, body = premises_and_body(fact.schema.term)
            if body.op not in ("AtMost", "Equal") or any(each.reads_table for each in premises):
                continue
            share = body.args[body.op == "Equal" and body.args[0] is ZERO]
            if ZERO in body.args and share.reads_table and _is_affine(share):
                with contextlib.suppress(Missing):
                    if is_share := self._is_share(fact.schema._replace(term=share)):
                        found.append((fact, premises, share, is_share))
        return found

    def _restricted(self, customer: int) -> Iterator[Fact]:
        context = self._context
        for fact, premises, share, is_share in self._restrictions:
            vanishing = fact.schema._replace(term=implied(premises, at_most(share, ZERO)))
            stated = context.kept(vanishing, self._following(vanishing, [fact]))
            names = _names("guard", premises)
            tactics = written(
                "have zero : ", context.world.always(context.show(vanishing.term)), ". { ", stated.proof,
                " } move=> env. ", supposing(names), "exact ",
                self._for_everybody(share, is_share, applied("(zero env)", names), customer), ".",
            )  # fmt: skip
            own = vanishing._replace(term=self._plainly(vanishing.term, customer))
            yield Fact(own, tactics)

    def _following(self, goal: Schema, lemmas: Sequence[Fact]) -> Text:
        context, world = self._context, self._context.world
        wholes = [context.rewrapped(each, _in_wholes(each.schema.term), world) for each in lemmas]
        logic = goal._replace(term=_in_wholes(goal.term))
        fact = Fact(logic, context.checked(logic, wholes, _by_logic, world))
        return context.rewrapped(fact, goal.term, world).proof

    def _excluded(
        self, goal: Schema, fixed: list[Term], chosen: Sequence[_Sign], shares: Mapping[Term, Text]
    ) -> Fact:
        """That these cannot all be, since each chosen sign has a customer, and each share is zero."""
        context, scene, customers = self._context, self._scene, range(len(chosen))
        zeros = [at_most(share, ZERO) for share in shares]
        own = [self._plainly(positive(*sign), i) for i, sign in enumerate(chosen)]
        own += [self._plainly(zero, i) for zero in zeros for i in customers]
        inner = goal._replace(term=implied([*fixed, *own], NO))
        more = [fact for i in customers for fact in self._restricted(i)]
        shown = scene.shown(inner, len(chosen), more)
        signs, conditions, nones = (
            _names("sign", chosen),
            _names("fixed", fixed),
            _names("zero", zeros),
        )
        pieces: list[str | Text] = ["move=> env. ", supposing([*conditions, *signs, *nones])]
        for i, (amount, is_strict) in enumerate(chosen):
            arguments = f"(strictly := {str(is_strict).lower()}) (u := {context.show(amount)})"
            pieces += [
                f"\n  have [t{i} w{i} own{i}] := some_customer {arguments} ",
                scene.link,
                f" erefl sign{i}.",
            ]
        met = _names("own", chosen)
        for (name, share), i in itertools.product(zip(nones, shares), customers):
            met.append(f"{name}_{i}")
            pieces += [
                f"\n  have {met[-1]} := ",
                self._for_everybody(share, shares[share], name, i),
                ".",
            ]
        stated = scene.world(len(chosen)).always(context.show(inner.term))
        pieces += [
            "\n  have each : ",
            stated,
            f". {{ clear {' '.join([*conditions, *signs, *nones, *met])} env. ",
            shown,
            " }",
        ]
        pieces.append(f"\n  exact {applied('(each env)', [*conditions, *met])}.")
        whole = implied([*fixed, *(positive(*sign) for sign in chosen), *zeros], NO)
        return context.kept(goal._replace(term=whole), written(*pieces))

    def _impossible(self, goal: Schema, way: Sequence[Term | _Sign]) -> Fact:
        fixed = [each for each in way if isinstance(each, Term)]
        signs = [each for each in way[::-1] if isinstance(each, _Sign) and _is_affine(each.amount)]
        anybody = _Sign(ZERO, False)
        for sign in signs or [anybody]:
            with contextlib.suppress(Stuck):
                return self._excluded(goal, fixed, [sign], {})
        weak = (-sign.amount for sign in signs if not sign.is_strict)
        shares = {a: proof for a in weak if (proof := self._is_share(goal._replace(term=a)))}
        for count in range(1 if shares else 2, MAX_CUSTOMERS + 1):
            for chosen in itertools.combinations(signs, count):
                with contextlib.suppress(Stuck):
                    return self._excluded(goal, fixed, chosen, shares)
        raise Stuck

    def _equation(self, goal: Schema) -> Fact:
        context, (premises, body) = self._context, premises_and_body(_in_wholes(goal.term))
        if body.op != "Equal" or not _is_affine(gap := body.args[0] - body.args[1]):
            raise Stuck
        fixed = [each for each in premises if not each.reads_table]
        whole, names = goal._replace(term=implied(fixed, equal(gap, ZERO))), _names("fixed", fixed)
        inner = whole._replace(term=self._plainly(whole.term, 0))
        tactics = written(
            "move=> env. ", supposing(names), f"refine (all_agree (u := {context.show(gap)}) ",
            self._scene.link, " erefl _) => t0.\n  have each : ",
            self._scene.world(1).always(context.show(inner.term)), f". {{ clear {' '.join(names)} env. ",
            self._scene.shown(inner), f" }} exact {applied('(each env)', names)}.",
        )  # fmt: skip
        return context.kept(whole, tactics)

    def shown(self, goal: Schema, attained: Mapping[Term, Term]) -> Text:
        """`attained` has the value that a premise gives to each least value. Raises `Stuck`."""
        if self._scene.is_signed:
            return self._following(goal, [self._equation(goal)])
        premises, body = premises_and_body(goal.term)
        attained = {least: value for least, value in attained.items() if least.reads_table}
        others = [each for each in premises if each.op != "Equal" or each.args[0] not in attained]
        values = {least: _number_in_wholes(value) for least, value in attained.items()}
        term = substituted(_in_wholes(implied(others, body)), values)
        lemmas = [self._impossible(goal, way) for way in _ways(term, False)]
        return self._following(goal, lemmas)
