"""Closing in on the best value at one size. Each step asks the search by size about one cut."""

import contextlib
import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from theory.explore.by_size.one_size import SizeSearch
from theory.explore.counterexample import Point
from theory.explore.sharpening import monotony
from theory.explore.sharpening.brackets import Bracket
from theory.explore.sharpening.ladders import Ladders
from theory.explore.sharpening.mixtures import types_of
from theory.explore.sharpening.template import ALWAYS, HUGE, Cut, Template
from theory.explore.sharpening.witnesses import (
    NEAR,
    Witness,
    path_witness,
    paths_through,
    table_witness,
)
from theory.support.deadline import Deadline, OutOfTime
from theory.support.exact import to_fast
from theory.support.supervision import Watch

_SECONDS_FOR_ATTAINMENT = 2
_LEAST_SECONDS = 0.5
_LINEAR = "exact linear programs"


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """A fraction of least denominator in a closed interval.

    >>> simplest(Fraction(3, 10), Fraction(2, 5))
    Fraction(1, 3)
    """
    if (whole := math.ceil(low)) <= high:
        return Fraction(whole if low > 0 else min(0, math.floor(high)))
    return whole - 1 + 1 / simplest(1 / (high - whole + 1), 1 / (low - whole + 1))


def _with_idle_product(point: Point) -> Point:
    """With one more product, which nobody buys."""
    new, zero = 1 << point.size, to_fast(0)
    rows = {menu | new: {**row, new: zero} for menu, row in point.rows.items()}
    revenues = point.revenues and {**point.revenues, new: min(point.revenues.values())}
    return Point({**point.rows, **rows}, revenues)


class Narrowing:
    """One turn of the search. Each better bracket is reported at once."""

    def __init__(self, template: Template, bracket: Bracket, watch: Watch) -> None:
        self.bracket, self._template, self._watch = bracket, template, watch
        self._size, self._deadline = bracket.size, watch.deadline
        self._ladders: Ladders | None = None
        self._asked: set[Cut] = set()
        self._was_hurried = False

    def run(self, smaller: Bracket) -> None:
        """`smaller` is what is known with one product less."""
        self._require_monotone()
        point = smaller.witness and Point.of(smaller.witness.found)
        if point and smaller.need > self.bracket.need:
            self._raise(table_witness(self._template, _with_idle_product(point)))
        question = self._template.question
        if question.uses_revenues and (types := types_of(question, self._size, self._deadline)):
            self._ladders = Ladders(self._template, self._size, types, self.bracket.cleared)
            if not self.bracket.cleared:
                self._by_ladders(self._ladders, self.bracket.need, self._deadline, quick=True)
            if (
                self.bracket.need.side < 0
            ):  # one sweep may show both the bound and that it is a limit
                self._by_ladders(self._ladders, self.bracket.need, self._deadline)
        while not self.bracket.is_exact:
            count, was_extreme = len(self._asked), self._is_extreme
            for cut in itertools.takewhile(lambda _: not self.bracket.is_exact, self._cuts()):
                self._ask(cut, self._deadline, share=0.5)  # a hard cut must not hide easy ones
            if (was_extreme or len(self._asked) == count) and not self.bracket.is_exact:
                self._learn(replace(self.bracket, is_final=not self._was_hurried))
                return
        self._finish(is_hopeless=smaller.is_exact and smaller.need != smaller.enough)

    @property
    def _is_extreme(self) -> bool:
        """Whether the witness is so close to the upper bound, or so bad, that it suggests a limit."""
        low, high = self.bracket.need.value, self.bracket.enough.value
        return low >= 1 / NEAR or high - low <= NEAR

    def _learn(self, bracket: Bracket) -> None:
        self.bracket = bracket
        self._watch.report(bracket)

    def _require_monotone(self) -> None:
        for question in monotony.open_signs(self._template):
            outcome = SizeSearch(question, self._size, self._deadline, tidy=False).run()
            if found := outcome.counterexample:
                change, mirror = ("larger", "greatest")
                if self._template.sign < 0:
                    change, mirror = ("smaller", "least")
                cause = (
                    f"with n = {self._size}, a {change} value can count against "
                    f"`{found.witness.condition}`{found.witness.place}. Is --{mirror} meant?"
                )
                raise monotony.refusal(self._template, cause)
            if outcome.gap:
                raise monotony.refusal(self._template, "the sign of its factor is not settled")

    def _cuts(self) -> Iterator[Cut]:
        """One round. Each cut is chosen in view of the answers before it."""
        for _ in range(3):  # what the last witness needs; linear claims end here
            cut = max(self.bracket.need, Cut(self.bracket.need.value))
            is_linear = self.bracket.method in (None, _LINEAR)
            # Z3's answers can have more digits than its questions, and so can slow it down.
            if is_linear or isinstance(cut.value, float) or cut.value.denominator * NEAR < 1:
                yield cut
        low, high = self.bracket.need.value, self.bracket.enough.value
        if isinstance(high, float):
            low = Fraction(0 if isinstance(low, float) else low)
            if low < 1 / NEAR:
                yield Cut(Fraction(math.floor(low) + max(1, math.ceil(low)) ** 2))
            if low >= 10:
                yield from (HUGE, Cut(1 / NEAR))
        elif isinstance(low, float):
            if high > -1 / NEAR:
                yield Cut(high - 1 - abs(high))
        elif width := high - low:
            if (guess := simplest(low + width / 1000, high)) != high:
                yield Cut(guess)
            elif width * high.denominator**2 < 1 / 16:  # so simple a bound may well be the best
                yield from (Cut(high, -1), Cut(high - NEAR))
            yield Cut(simplest(low + width / 2000, low + width / 1000))  # a witness is often near
            yield Cut(simplest(low + width / 3, high - width / 3))

    def _finish(self, is_hopeless: bool) -> None:
        """With the value known: does the claim hold at it, and does some table attain it? The
        second is not asked if it was too hard with fewer products."""
        value, turn = self.bracket.need.value, self._deadline.within(_SECONDS_FOR_ATTAINMENT)
        if value == -math.inf:
            is_met = SizeSearch(self._template.question, self._size, turn).assumptions_can_be_met()
            self._learn(replace(self.bracket, is_vacuous=is_met is False))
        with contextlib.suppress(OutOfTime):
            self._ask(Cut(value), turn, share=1)
            if isinstance(value, Fraction) and not is_hopeless:
                self._ask(Cut(value, -1), turn, share=1)
        self._deadline.check()
        self._learn(replace(self.bracket, is_final=True))

    def _ask(self, cut: Cut, deadline: Deadline, share: float) -> None:
        if cut in self._asked or not self.bracket.need <= cut < self.bracket.enough:
            return
        self._asked.add(cut)
        if self._ladders and self._by_ladders(self._ladders, cut, deadline):
            return
        question = self._template.at(cut)
        turn = deadline.within(max(_LEAST_SECONDS, share * deadline.remaining))
        try:
            outcome = SizeSearch(question, self._size, turn, tidy=False).run()
        except OutOfTime:
            deadline.check()
            self._was_hurried |= turn.expired
            return
        if outcome.point and outcome.counterexample:
            if not outcome.point.is_irrational:
                self._refuted(cut, outcome.point)
            elif cut != ALWAYS and cut.side < 1:  # its need may be irrational too
                self._raise(Witness(cut.moved(1), cut.moved(1), outcome.counterexample))
        elif outcome.gap:
            self._learn(replace(self.bracket, note=f"{outcome.gap}."))
        else:
            self._learn(self.bracket.holding(cut, "Z3" if outcome.proofs is None else _LINEAR))

    def _raise(self, witness: Witness | None) -> None:
        if witness and witness.need > self.bracket.need:
            self._learn(replace(self.bracket, witness=witness))

    def _refuted(self, cut: Cut, point: Point) -> None:
        witness = table_witness(self._template, point)
        if not witness or witness.need <= cut:
            raise RuntimeError("a counterexample needs no larger constant; please report this")
        self._raise(witness)
        for path in paths_through(self._template.question, point) if self._is_extreme else ():
            self._deadline.check()
            if not self.bracket.is_exact:
                self._raise(path_witness(self._template, path, self.bracket.need))

    def _by_ladders(
        self, ladders: Ladders, cut: Cut, deadline: Deadline, *, quick: bool = False
    ) -> bool:
        """Whether they settled the cut, one way or the other."""
        found = ladders.sweep(cut, deadline, quick=quick)
        if found.holds:
            self._learn(self.bracket.holding(cut, _LINEAR))
        if found.path:
            self._raise(path_witness(self._template, found.path, self.bracket.need))
        return not self.bracket.need <= cut < self.bracket.enough
