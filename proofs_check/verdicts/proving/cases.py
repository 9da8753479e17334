"""Finding the tree of cases that Cases.v checks. Its `amount` and `answer` are followed to the letter."""

import copy
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self, TypeAlias

from flint import fmpq_mpoly_ctx

from proofs_check.verdicts.proving.evidence import Contradiction, Flag, Known, Literal
from proofs_check.verdicts.proving.signs import Impossible, Signs
from proofs_check.verdicts.proving.terms import NO, ONE, YES, Term, parts
from theory.explore.every_size.algebra.cases import MAX_TERMS, TooLarge, places_in
from theory.explore.every_size.algebra.proof import Inequality
from theory.support.deadline import Deadline
from theory.support.exact import Scalar

_ARITHMETIC = ("Plus", "Times", "Minus", "Inverse", "If", "AtMost")
_NUMBERS = ("Word", "Amount", "Whole", "Sum", "Product", "Least")
_SMALL_COUNT = 3
_NOTHING: frozenset[Known] = frozenset()


class Stuck(Exception):
    """A case is left in which no contradiction was found."""


class Amount(NamedTuple):
    top: Scalar
    bottom: tuple[Scalar, ...] = ()
    needs: frozenset[Known] = _NOTHING


class Answer(NamedTuple):
    value: bool
    needs: frozenset[Known] = _NOTHING


Value: TypeAlias = Amount | Answer | Literal  # a literal is what the value turns on


def atoms_in(terms: Sequence[Term]) -> list[Term]:
    return [t for t in parts(terms, lambda t: t.op in _ARITHMETIC) if t.op in _NUMBERS]


def is_count(atom: Term) -> bool:
    return atom.op == "Whole" and atom.args[0].op == "Sum" and atom.args[0].args[1] is ONE


def _total(left: Amount, right: Amount) -> Amount:
    lacked, lacking = list(right.bottom), []
    for factor in left.bottom:
        lacked.remove(factor) if factor in lacked else lacking.append(factor)
    top = math.prod(lacked, start=left.top) + math.prod(lacking, start=right.top)
    if len(top) > MAX_TERMS:
        raise TooLarge
    return Amount(top, () if top.is_zero() else (*left.bottom, *lacked), left.needs | right.needs)


class Case:
    """`open` has the facts, by place, that are not yet seen to be true."""

    def __init__(self, facts: Sequence[Term], deadline: Deadline) -> None:
        self.atoms = atoms_in(facts)
        self._ring = fmpq_mpoly_ctx.get([f"x{i}" for i in range(len(self.atoms) or 1)], "lex")
        self.signs = Signs(self._ring, [i for i, atom in enumerate(self.atoms) if is_count(atom)])
        self.open, self._deadline = dict(enumerate(facts)), deadline
        self._known: dict[tuple[Term | str, bool], Known] = {}
        self._values: dict[Term, Value] = dict(zip(self.atoms, map(Amount, self._ring.gens())))
        self._waiting: dict[Term | tuple[str, bool], Value | None] = {}  # until more is known

    def _branch(self) -> Self:
        other = copy.copy(self)
        vars(other).update(
            open=dict(self.open),
            signs=self.signs.branch(),
            _known=dict(self._known),
            _values=dict(self._values),
            _waiting={},
        )
        return other

    def _note(self, known: Known) -> None:
        subject, truth = known.literal
        self._known[subject if isinstance(subject, Term) else str(subject), truth] = known

    def assume(self, known: Known) -> None:
        """Raises `Impossible`."""
        self._note(known)
        self._waiting = {}
        if isinstance(known.literal, Inequality):
            self.signs.learn(known.evidence)

    def _noted(self, polynomial: Scalar, is_strict: bool) -> Known | None:
        key = str(polynomial)
        return self._known.get((key, True)) or self._known.get((key, is_strict))

    def _shows(self, polynomial: Scalar, is_strict: bool) -> frozenset[Known] | None:
        if polynomial.is_constant():
            value = sum(polynomial.coeffs())
            return _NOTHING if value > 0 or (value == 0 and not is_strict) else None
        if known := self._noted(polynomial, is_strict):
            return frozenset([known])
        if (key := (str(polynomial), is_strict)) in self._waiting:
            return None
        is_denied = self._noted(-polynomial, not is_strict)
        if is_denied or not (found := self.signs.evident(Inequality(polynomial, is_strict))):
            self._waiting[key] = None
            return None
        self._note(known := Known(found.sign, found))
        return frozenset([known])

    # Evaluating.

    def value(self, term: Term) -> Value:
        if (found := self._values.get(term) or self._waiting.get(term)) is None:
            self._deadline.check()
            found = self._value(term)
            if isinstance(found, Amount | Answer):
                self._values[term] = found
            else:
                self._waiting[term] = found
        return found

    def _value(self, term: Term) -> Value:
        if term.op in ("Zero", "One", "Count"):
            return Amount(self._ring.constant(term.tags[0] if term.tags else int(term is ONE)))
        if term in (YES, NO):
            return Answer(term is YES)
        if term.op == "If":
            return self._chosen(*term.args)
        if term.op not in _ARITHMETIC:
            known = self._known.get((term, True)) or self._known.get((term, False))
            return Answer(known.literal[1], frozenset([known])) if known else Flag(term, True)
        amounts, question = list[Amount](), None
        for part in map(self.value, term.args):
            if not isinstance(part, Amount):
                if term.op != "Times":
                    return part
                question = question or part
            elif term.op == "Times" and part.top.is_zero():
                return part
            else:
                amounts.append(part)
        return question or self._computed(term.op, amounts[0], amounts[-1])

    def _computed(self, op: str, left: Amount, right: Amount) -> Value:
        match op:
            case "Minus":
                return left._replace(top=-left.top)
            case "Plus":
                return _total(left, right)
            case "Times":
                if len(left.top) * len(right.top) > MAX_TERMS:
                    raise TooLarge
                return Amount(left.top * right.top, left.bottom + right.bottom, left[2] | right[2])
            case "Inverse":
                return self._inverse(*left)
        gap, _, needs = _total(right, left._replace(top=-left.top))
        for truth, side in ((True, gap), (False, -gap)):
            if (more := self._shows(side, not truth)) is not None:
                return Answer(truth, needs | more)
        return Inequality(gap, False)

    def _inverse(self, top: Scalar, bottom: tuple[Scalar, ...], needs: frozenset[Known]) -> Value:
        whole = math.prod(bottom, start=self._ring.constant(1))
        if top.is_constant():
            return Amount(top if top.is_zero() else whole / top, (), needs)
        for side in (1, -1):
            if (more := self._shows(side * top, True)) is not None:
                return Amount(side * whole, (side * top,), needs | more)
        low, high = (self._shows(side * top, False) for side in (1, -1))
        if low is None or high is None:
            return Inequality(top if high is None else -top, True)
        return Amount(self._ring.constant(0), (), needs | low | high)

    def _chosen(self, test: Term, then: Term, otherwise: Term) -> Value:
        if isinstance(known := self.value(test), Answer):
            taken = self.value(then if known.value else otherwise)
            is_known = isinstance(taken, Amount | Answer)
            return taken._replace(needs=taken.needs | known.needs) if is_known else taken  # type: ignore[call-arg,union-attr]
        if _is_condition(then) and isinstance(one := self.value(then), Answer):
            other = self.value(otherwise)
            if isinstance(other, Answer) and other.value == one.value:
                return Answer(one.value, one.needs | other.needs)
        return known

    # Searching.

    def _is(self, term: Term, truth: bool) -> bool:
        return isinstance(found := self.value(term), Answer) and found.value == truth

    def _forced(self, term: Term, truth: bool) -> Iterator[Literal]:
        """Literals without which an open condition cannot have this truth."""
        if isinstance(found := self.value(term), Answer | Amount):
            return
        if term.op != "If":
            if all(
                isinstance(self.value(side), Amount) for side in term.args if term.op == "AtMost"
            ):
                yield found if truth else found.opposite
            return
        test, *branches = term.args
        for answer, taken, other in zip((True, False), branches, branches[::-1]):
            if self._is(test, answer) or (
                not self._is(test, not answer) and self._is(other, not truth)
            ):
                yield from self._forced(test, answer)
                yield from self._forced(taken, truth)

    def _failing(self, place: int) -> Contradiction | None:
        found = self.value(self.open[place])
        is_false = isinstance(found, Answer) and not found.value
        return Contradiction(place, found.needs) if is_false else None  # type: ignore[union-attr]

    def _unit(self, place: int) -> Known | None:
        for literal in self._forced(self.open[place], True):
            probe, supposed = copy.copy(self), Known(literal.opposite)
            vars(probe).update(_known=dict(self._known), _values=dict(self._values), _waiting={})
            probe._note(supposed)  # noqa: SLF001
            if end := probe._failing(place):  # noqa: SLF001
                return Known(literal, (supposed, end))
        return None

    def propagate(self) -> None:
        """Take in each literal that a fact forces. Raises `Impossible`."""
        is_changed = True
        while is_changed:
            is_changed = False
            for place in list(self.open):
                while known := self._unit(place):
                    self.assume(known)
                    is_changed = True
                if end := self._failing(place):
                    raise Impossible(end)
                if self._is(self.open[place], True):
                    del self.open[place]

    def _guesses(self) -> Iterator[Literal]:
        """Splits that may help: on a factor, on a fact about the unknowns in play, on a small count."""
        learnt = [low.sign.polynomial for low in self.signs.lows.values() if low.rule != "Counts"]
        for product in filter(None, map(self.signs.lows.get, self.signs.products)):
            for factor, _ in product.sign.polynomial.factor()[1]:
                yield from (Inequality(factor, True), Inequality(-factor, True))
        in_play = sorted({place for each in learnt if len(each) > 2 for place in places_in(each)})
        near = {self.atoms[place] for place in in_play if place not in self.signs.counts}
        facts = sorted(self.open.values(), key=lambda fact: near.isdisjoint(atoms_in([fact])))
        yield from (q for q in map(self.value, facts) if isinstance(q, Flag | Inequality))
        for least in range(1, _SMALL_COUNT + 1):
            counts = (self.signs.unknowns[i] for i in in_play if i in self.signs.counts)
            yield from (Inequality(count - least + 1, True) for count in counts)

    def _is_open(self, literal: Literal) -> bool:
        return isinstance(literal, Flag) or all(
            self._shows(*side) is None for side in (literal, literal.opposite)
        )

    def _question(self) -> Literal:
        """The first fact, which denies the goal, is settled before any certificate is sought."""
        if 0 in self.open and isinstance(found := self.value(self.open[0]), Flag | Inequality):
            return found
        self.signs.refute(self._deadline, in_pairs=False)
        if not self.open:
            self.signs.refute(self._deadline, in_pairs=True)
        if (guess := next(filter(self._is_open, self._guesses()), None)) is None:
            raise Stuck
        return guess

    def refute(self, supposed: Known | None = None) -> Contradiction:
        """Raises `Stuck`."""
        try:
            while True:
                if supposed:
                    self.assume(supposed)
                self.propagate()
                case = Known(self._question())
                end = self._branch().refute(case)
                if case not in end.cases:
                    return end
                supposed = Known(case.literal.opposite, (case, end))
        except Impossible as impossible:
            return impossible.end


def _is_condition(term: Term) -> bool:
    if term.op == "If":
        return _is_condition(term.args[1])
    return term.op not in (*_NUMBERS, *_ARITHMETIC[:4], "Zero", "One", "Count")
