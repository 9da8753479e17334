"""What is known in one case of a proof, and what is evident from it in exact arithmetic.

A polynomial's sign is *evident* if each factor's is: from a bound that the case has for it, or
because no coefficient is negative once each unknown starts from its own bound.
"""

import copy
import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple, Self

from theory.explore.every_size.algebra import ranges
from theory.explore.every_size.algebra.expressions import (
    SIGNS,
    Domain,
    Expression,
    Formula,
    conjuncts,
    rebuilt,
    walk,
)
from theory.explore.every_size.algebra.proof import Inequality, Obligation
from theory.support.exact import Scalar, to_fast
from theory.support.rational_functions import Field, Interval

MAX_TERMS = 20_000
BY_CASE = "the case"


class TooLarge(Exception):
    """A polynomial has too many terms."""


class Bound(NamedTuple):
    """Where a *form* lies: a polynomial with no constant term, and whole coefficients in lowest terms."""

    form: Scalar
    where: Interval
    reason: str

    @property
    def inequalities(self) -> Iterator[Inequality]:
        if self.where.low is not None:
            yield Inequality(self.form - self.where.low, self.where.excludes_low)
        if self.where.high is not None:
            yield Inequality(self.where.high - self.form, self.where.excludes_high)


def as_form(polynomial: Scalar) -> tuple[Scalar, Scalar, Scalar]:
    """The form, scale and root for which a polynomial is scale·(form − root)."""
    constant = polynomial[(0,) * polynomial.context().nvars()]
    factors = (polynomial - constant).coeffs()
    size = to_fast(math.gcd(*(int(f.p) for f in factors))) / math.lcm(*(int(f.q) for f in factors))
    scale = size if factors[0] > 0 else -size
    return (polynomial - constant) / scale, scale, -constant / scale


def places_in(polynomial: Scalar) -> list[int]:
    return [place for place, degree in enumerate(polynomial.degrees()) if degree > 0]


class Case:
    """`pending` has what is assumed but is not yet a bound or the value of an unknown."""

    def __init__(self, obligation: Obligation) -> None:
        parts = walk([obligation.goal, *(fact.formula for fact in obligation.facts)])
        self.unknowns = [
            part for part in parts if part.op == "unknown" and part.value.domain is not Domain.TRUTH
        ]
        self.field = Field({f"x{i}": each.value.range for i, each in enumerate(self.unknowns)})
        self.ring, self.is_impossible = self.field.ring, False
        self.truths: dict[Expression, bool] = {}
        self.bounds: dict[str, Bound] = {}
        self.solved: dict[int, tuple[Scalar, str]] = {}  # each unknown's value, and the reason
        self.pending: list[tuple[Any, str]] = []
        self._forget()
        for each in self.unknowns:
            where = Bound(self.polynomial(each), each.value.range, "")
            self.pending += [(inequality, "") for inequality in where.inequalities]
        self.pending += obligation.facts
        self.settle()

    def assuming(self, condition: Formula | Inequality, reason: str = BY_CASE) -> Self:
        case = copy.copy(self)
        case.truths, case.bounds = dict(self.truths), dict(self.bounds)
        case.pending = [(condition, reason), *self.pending]
        case.settle()
        return case

    # Reading.

    def polynomial(self, term: Expression) -> Scalar:
        """Of a term with no `if` and no `over`."""
        if term not in self._polynomials:
            parts = list(map(self.polynomial, term.args))
            if term.op == "+":
                scaled = (part * by for part, by in zip(parts, term.value[1:]))
                result = sum(scaled, self.ring.constant(term.value[0]))
            elif term.op == "*":
                result = self.ring.constant(1)
                for part in parts:
                    if len(result) * len(part) > MAX_TERMS:
                        raise TooLarge
                    result *= part
            else:
                result = self._values[self.unknowns.index(term)]
            self._polynomials[term] = result
        return self._polynomials[term]

    def gap(self, compared: Expression) -> Scalar:
        """A polynomial with the sign of the left side minus the right."""
        left, right = compared.args
        return self.polynomial((left - right).cleared[0])

    def simplified(self, expression: Formula) -> Any:
        """With each condition in it that is evident replaced by its truth."""
        if isinstance(expression, bool):
            return expression
        if expression not in self._simplified:
            result = self.truths.get(expression, rebuilt(expression, self.simplified))
            if isinstance(result, Expression) and result.op in SIGNS and not result.open_test:
                signs, wanted = self.signs(self.gap(result)), SIGNS[result.op]
                result = result if signs - wanted and signs & wanted else signs <= wanted
            self._simplified[expression] = result
        return self._simplified[expression]

    def knows(self, inequality: Inequality) -> bool:
        return self.signs(inequality.polynomial) <= SIGNS[">" if inequality.is_strict else ">="]

    def signs(self, polynomial: Scalar) -> set[int]:
        """The signs that it is not evident that it lacks."""
        signs = self._signs_unfactored(polynomial)
        if len(signs) < 2 or polynomial.total_degree() < 2:
            return signs
        direction, factors = self.open_factors(polynomial)
        each = [{sign**power for sign in self._signs_unfactored(f)} for f, power in factors]
        products = {1}
        for options in each:
            products = {one * other for one, other in itertools.product(products, options)}
        whole = math.prod((f**power for f, power in factors), start=self.ring.constant(1))
        return signs & {direction * sign for sign in products & self._signs_unfactored(whole)}

    def open_factors(self, polynomial: Scalar) -> tuple[int, list[tuple[Scalar, int]]]:
        """The sign of the factors whose sign is evident, and the others with their powers."""
        content, factors = polynomial.factor()
        direction, others = 1 if content > 0 else -1, []
        for factor, power in factors:
            if len(signs := self._signs_unfactored(factor)) == 1:
                direction *= signs.pop() ** int(power)
            else:
                others.append((factor, int(power)))
        return direction, others

    def _signs_unfactored(self, polynomial: Scalar) -> set[int]:
        if polynomial.is_constant():
            return ranges.signs_in(ranges.point(sum(polynomial.coeffs())))
        (form, scale, root), signs = as_form(polynomial), {-1, 0, 1}
        if bound := self.bounds.get(str(form)):
            signs = {sign if scale > 0 else -sign for sign in ranges.signs_in(bound.where, root)}
        if root.q != 1 and self._is_whole(form):
            signs -= {0}
        if len(signs) > 1 and (shifted := self.field.sign(polynomial)):
            signs &= {shifted.direction} if shifted.is_strict else {shifted.direction, 0}
        return signs

    def _is_whole(self, form: Scalar) -> bool:
        return all(self.unknowns[place].is_whole for place in places_in(form))

    # Learning.

    def _forget(self) -> None:
        self._values = [self.solved.get(i, (x,))[0] for i, x in enumerate(self.ring.gens())]
        self._polynomials: dict[Expression, Scalar] = {}
        self._simplified: dict[Expression, Any] = {}

    def settle(self) -> None:
        is_changed, self._simplified = True, {}
        while is_changed and not self.is_impossible:
            waiting, self.pending, is_changed = self.pending, [], False
            for condition, reason in waiting:
                if not self.is_impossible and self._learn(condition, reason):
                    is_changed, self._simplified = True, {}

    def _learn(self, condition: Formula | Inequality, reason: str) -> bool:
        """Take in what can be taken, and leave the rest pending. Returns whether it took any."""
        if isinstance(condition, Inequality):
            return self._learn_inequality(condition, reason)
        parts = conjuncts(self.simplified(condition))
        if len(parts) != 1:
            return any([self._learn(part, reason) for part in parts])  # noqa: C419
        if isinstance(part := parts[0], bool):
            self.is_impossible = True
            return True
        if part.op in ("unknown", "not"):
            self.truths[part.args[0] if part.args else part] = not part.args
            self._simplified = {}
            return True
        if part.op in SIGNS and not part.open_test:
            gap = self.gap(part)
            if (signs := SIGNS[part.op] & self.signs(gap)) != {-1, 1}:
                sides = [side for side in (1, -1) if -side not in signs]
                each = [Inequality(gap * side, 0 not in signs) for side in sides]
                return any([self._learn_inequality(one, reason) for one in each])  # noqa: C419
        self.pending.append((part, reason))
        return False

    def _learn_inequality(self, inequality: Inequality, reason: str) -> bool:
        polynomial = inequality.polynomial.compose(*self._values)
        signs = self.signs(polynomial)
        if not (allowed := signs & SIGNS[">" if inequality.is_strict else ">="]):
            self.is_impossible = True
            return True
        if polynomial.is_constant() or (allowed == signs and reason):
            return False
        if polynomial.total_degree() > 1:
            direction, factors = self.open_factors(polynomial)
            if not factors or not direction:
                return False
            polynomial = direction * math.prod(factor**power for factor, power in factors)
            if factors[1:] or factors[0][1] > 1:  # it says more once a factor's sign is known
                self.pending.append((inequality, reason))
        form, scale, root = as_form(polynomial)
        known = self.bounds.get(str(form), Bound(form, ranges.ANYWHERE, reason)).where
        where = known
        if scale > 0 or allowed == {0}:
            where = where.above(root, 0 not in allowed)
        if scale < 0 or allowed == {0}:
            where = where.below(root, 0 not in allowed)
        where = _rounded(where) if self._is_whole(form) else where
        if where != known:
            self._record(Bound(form, where, reason))
        return where != known

    def _record(self, bound: Bound) -> None:
        form, where, reason = bound
        self.bounds[str(form)], self._simplified = bound, {}
        self.is_impossible |= ranges.is_empty(where)
        places = places_in(form)
        if form == self.ring.gen(places[0]):
            self.field = self.field.with_bounds({places[0]: where})
        linear = [place for place in places if form.derivative(place).is_constant()]
        if where.low is None or where.low != where.high or not linear or self.is_impossible:
            return
        place = max(linear, key=lambda i: (not self.unknowns[i].is_whole, i))
        values = list(self.ring.gens())
        values[place] -= (form - where.low) / form.derivative(place)
        self.solved = {i: (v.compose(*values), why) for i, (v, why) in self.solved.items()}
        self.solved[place] = (values[place], reason)
        self._forget()
        for key, each in list(self.bounds.items()):
            if place in places_in(each.form):
                del self.bounds[key]
                self.pending += [(one, each.reason) for one in each.inequalities]


def _rounded(where: Interval) -> Interval:
    low, high = where.low, where.high
    if low is not None:
        low = to_fast(0) + (low.floor() + 1 if where.excludes_low else low.ceil())
    if high is not None:
        high = to_fast(0) + (high.ceil() - 1 if where.excludes_high else high.floor())
    return Interval(low, high)
