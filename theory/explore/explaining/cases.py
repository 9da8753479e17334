"""One leaf of a tree of cases in words: its conditions, both sides, and the reason for the sign."""

import math
from collections.abc import Iterator
from typing import TypeAlias

from theory.explore.every_size.algebra.cases import BY_CASE, Case, as_form, places_in
from theory.explore.every_size.algebra.checker import DERIVED, End
from theory.explore.every_size.algebra.expressions import SIGNS, ZERO, Expression, Formula
from theory.explore.every_size.algebra.printing import RELATIONS, Printer, inline, joined
from theory.explore.every_size.algebra.proof import Derived, Inequality
from theory.support.display import Math
from theory.support.exact import Scalar

Words: TypeAlias = list[str | Math]

_BY_RANGES = "The ranges of the terms settle it, however the conditions fall."


def listed(parts: list[Words], last: str = " and ") -> Words:
    """a, b and c."""
    joints = [*[", "] * (len(parts) - 2), last, ""] if len(parts) > 1 else [""]
    return [piece for part, joint in zip(parts, joints) for piece in (*part, joint)]


def _unknowns_in(goal: Formula) -> set[Expression]:
    return set(goal.unknowns) if isinstance(goal, Expression) else set()


class Wording:
    def __init__(self, printer: Printer) -> None:
        self._printer = printer

    def condition(self, case: Case, condition: Formula | Inequality) -> Words:
        if not isinstance(condition, Inequality):
            assert isinstance(condition, Expression)
            return [inline(condition)]
        polynomial, is_strict = condition
        if case.signs(polynomial) <= {0, -1} and not is_strict:
            return [
                self._stated(case, polynomial if polynomial.coeffs()[0] > 0 else -polynomial, "==")
            ]
        return [self._stated(case, polynomial, ">" if is_strict else ">=")]

    def _stated(self, case: Case, polynomial: Scalar, relation: str) -> Math:
        """With no minus sign."""
        larger = case.ring.from_dict({m: f for m, f in polynomial.terms() if f > 0})
        sides = [larger, larger - polynomial]
        if larger.is_constant():
            sides, relation = sides[::-1], relation.replace(">", "<")
        left, right = (self._printer.expanded(side, case) for side in sides)
        return joined(left, f" {RELATIONS[relation]} ", right)

    def _value(self, case: Case, term: Expression) -> Math:
        top, bottom = term.cleared
        divisor = math.prod(map(case.polynomial, bottom.elements()), start=case.ring.constant(1))
        return self._printer.quotient(case.polynomial(top), divisor, case)

    def _source(self, case: Case, polynomial: Scalar) -> str:
        bound = None if polynomial.is_constant() else case.bounds.get(str(as_form(polynomial)[0]))
        return bound.reason if bound and bound.reason not in (BY_CASE, DERIVED) else ""

    def _facts(self, case: Case, factors: list[Inequality]) -> Words:
        """Those that come from a premise, an assumption or adding up, each with its source."""
        sourced = {
            str(f.polynomial): (f, why)
            for f in factors
            if (why := self._source(case, f.polynomial))
        }
        parts: list[Words] = [
            [*self.condition(case, f), f" ({why})"] for f, why in sourced.values()
        ]
        return [" Here ", *listed(parts, "; and "), "."] if parts else []

    def step(self, case: Case, step: Derived) -> Words:
        denied, one = step.inequality.opposite, case.ring.constant(1)
        multiplier, terms, factors = 0 * one, list[Words](), list[Inequality]()
        for by, part in step.certificate:
            others = [factor for factor in part if factor != denied]
            if len(others) == len(part) - 1:
                multiplier += by * math.prod((factor.polynomial for factor in others), start=one)
                continue
            factors += others
            plain = by * math.prod((f.polynomial for f in part if len(f.polynomial) < 2), start=one)
            shown = [plain] if plain != 1 or all(len(f.polynomial) < 2 for f in part) else []
            shown += [factor.polynomial for factor in part if len(factor.polynomial) > 1]
            terms.append(listed([[self._printer.bracketed(f, case)] for f in shown], ", "))
        total = listed([["·" if p == ", " else p for p in term] for term in terms], ", ")
        right = joined(
            *(" + " if piece == ", " else piece for piece in total), "" if terms else "0"
        )
        left = self._printer.quotient(multiplier * step.inequality.polynomial, one, case)
        identity, facts = joined(left, " = ", right), self._facts(case, factors)
        if multiplier == 0 or step.inequality.polynomial.is_zero():
            return [
                "This would need ",
                identity,
                ", where no term is negative and one is positive.",
                *facts,
            ]
        stated = self.condition(case, step.inequality)
        return [
            "We have ",
            *stated,
            ", as ",
            identity,
            ", and no term of that is negative.",
            *facts,
        ]

    def _met(self, case: Case, goal: Expression) -> Iterator[Words]:
        """Why a goal is evident."""
        if goal.op in ("and", "or"):
            parts = [part for part in goal.args if case.simplified(part) is True]
            for part in parts[: None if goal.op == "and" else 1][-1:]:
                yield from self._met(case, part)
        elif goal.op not in SIGNS:
            yield [f"Here {inline(goal)}."]
        elif any(side.open_test for side in map(case.simplified, goal.args)):
            left, right = (case.simplified(side) for side in goal.args)
            if left is right:
                yield [f"Both sides are {inline(left)}."]
            else:
                yield [
                    f"The left side is {inline(left)}, and the right {inline(right)}. ",
                    _BY_RANGES,
                ]
        else:
            left, right = map(case.simplified, goal.args)
            yield self._compared(case, left, right, goal.op)

    def _compared(self, case: Case, left: Expression, right: Expression, relation: str) -> Words:
        first, second = self._value(case, left), self._value(case, right)
        gap = right - left if "<" in relation else left - right
        top = case.polynomial(gap.cleared[0])
        if top.is_zero():
            return ["Both sides are ", first, "."]
        words: Words = ["The left side is ", first, " and the right ", second, "."]
        if right is ZERO:  # often not a side that the user wrote
            words = ["We need ", joined(first, f" {RELATIONS[relation]} 0"), "."]
        if (difference := self._value(case, gap)).text.strip("−0123456789/"):
            direction = "Right minus left" if "<" in relation else "Left minus right"
            words += [] if difference == first else [f" {direction} is ", difference, "."]
            words += [" Each factor has a known sign."]
            factors = [factor for factor, _ in top.factor()[1]]
            sides = [factor * side for factor in factors for side in (1, -1)]
            each = [Inequality(f, is_strict) for f in sides for is_strict in (False, True)]
            words += self._facts(case, [one for one in each if case.knows(one)])
            for factor in factors:
                words += self._shift(case, factor)
        return words

    def _shift(self, case: Case, factor: Scalar) -> Words:
        is_mixed = len({bool(each > 0) for each in factor.coeffs()}) > 1
        if not is_mixed or str(as_form(factor)[0]) in case.bounds:
            return []
        bounds = (case.bounds.get(str(case.ring.gen(place))) for place in places_in(factor))
        ends = [self.condition(case, end) for each in bounds if each for end in each.inequalities]
        side = 1 if case.knows(Inequality(factor, False)) else -1
        sign = Inequality(factor * side, case.knows(Inequality(factor * side, True)))
        return [
            " From ",
            *listed(ends),
            " we get ",
            *self.condition(case, sign),
            ": measure each unknown from its bound, and the coefficients have one sign.",
        ]

    def argument(self, end: End) -> Words:
        sentences = [self.step(case, step) for case, step in end.steps]
        if not end.case.is_impossible:
            used = set(end.case.unknowns) if end.steps else _unknowns_in(end.goal)
            known: list[Words] = [
                [
                    joined(
                        self._printer.expanded(end.case.ring.gen(place), end.case),
                        " = ",
                        self._printer.expanded(value, end.case),
                    ),
                    f" ({why})",
                ]
                for place, (value, why) in end.case.solved.items()
                if why not in (BY_CASE, DERIVED, "") and not value.is_zero()
                if end.case.unknowns[place] in used
            ]
            sentences += [["Put ", *listed(known), "."]] if known else []
            if isinstance(end.goal, Expression):
                sentences += self._met(end.case, end.goal)
            else:
                sentences.append([_BY_RANGES])
        elif not sentences:
            sentences.append(["This contradicts the premises."])
        return [piece for sentence in sentences for piece in (*sentence, " ")][:-1]
