"""One case of a comparison: both sides in closed form, and why their difference has its sign."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import sympy
import z3

from theory.claims.arithmetic import COMPARE
from theory.explore.every_size.ratio import Ratio
from theory.explore.explaining.splitting import Case, Undetermined
from theory.support.display import Line, Math
from theory.support.exact import Scalar

_SIZE_LETTERS, _OTHER_LETTERS, _FREE_LETTERS = "mtsc", "abdefgh", "xyzuvw"
_MAX_OPERATIONS = 120
_TO_SHOW = {"==": "why it is zero", "!=": "why it is not zero"}


class Argument(NamedTuple):
    """`is_whole` says that a reader can follow the line without a solver."""

    line: Line
    is_whole: bool


NO_SHORT_FORM = Argument(
    Line(["No short form was found; Z3 confirms that the claim cannot fail here."]), False
)


def _letters(first: str, taken: set[str]) -> Iterator[Scalar]:
    names = itertools.chain(first, (f"{first[0]}{number}" for number in itertools.count(1)))
    return (sympy.Symbol(name) for name in names if name not in taken)


def _math(*sides: Scalar) -> Math:
    text = " = ".join(
        str(side).replace("**", "^").replace("*", "·").replace("-", "−") for side in sides
    )
    return Math(text, " = ".join(map(sympy.latex, sides)))


def _listed(parts: list[list[str | Math]]) -> list[str | Math]:
    """a, b and c."""
    joints = [*[", "] * (len(parts) - 2), " and ", ""] if len(parts) > 1 else [""]
    return [piece for part, joint in zip(parts, joints) for piece in (*part, joint)]


@dataclass
class _Naming:
    """Short letters for the sizes that the sides depend on, each with its value and its meaning."""

    sides: list[Scalar]
    values: dict[Scalar, Scalar]
    meanings: dict[Scalar, str]

    @property
    def unknowns(self) -> set[Scalar]:
        return set().union(*(side.free_symbols for side in self.sides))


def _named(case: Case, sides: list[Scalar]) -> _Naming:
    """Use the size of a set, such as |C ∩ S|, wherever that takes the place of a region's."""
    taken = {loop.name for loop in case.diagram.clause.loops}
    naming, earlier = _Naming(sides, {}, {}), dict[Scalar, Scalar]()
    letters = _letters(_SIZE_LETTERS, taken)
    letter = next(letters)
    for term, words in sorted(case.sizes, key=lambda size: len(size[1])):
        with contextlib.suppress(Undetermined):
            value = case.formula(term)
            rest = sympy.expand(value.subs(earlier))
            if not (
                counts := sorted(rest.free_symbols & naming.unknowns - set(naming.values), key=str)
            ):
                continue
            solved = {counts[0]: sympy.solve(rest - letter, counts[0])[0]}
            shorter = _Naming([sympy.factor(side.subs(solved)) for side in naming.sides], {}, {})
            if len(shorter.unknowns) <= len(naming.unknowns):
                earlier = {old: new.subs(solved) for old, new in earlier.items()} | solved
                naming = _Naming(
                    shorter.sides,
                    naming.values | {letter: value},
                    naming.meanings | {letter: words},
                )
                letter = next(letters)
    leftovers = sorted(naming.unknowns - set(naming.values), key=str)
    for unknown, letter in zip(leftovers, _letters(_OTHER_LETTERS, taken)):
        naming.sides = [side.subs(unknown, letter) for side in naming.sides]
        naming.values[letter], naming.meanings[letter] = unknown, case.meaning(unknown)
    naming.values = {k: v for k, v in naming.values.items() if k in naming.unknowns}
    return naming


def _is_checked(case: Case, number: Ratio, form: Scalar) -> bool:
    """Z3 confirms that the form equals the number that the prover used, and divides by no zero."""
    top, bottom = map(case.polynomial, sympy.fraction(sympy.together(form)))
    return case.implies(
        z3.And(bottom != 0, number.compared("==", Ratio.of(top) / Ratio.of(bottom)))
    )


def _why_not_negative(
    case: Case, naming: _Naming, gap: Scalar, is_strict: bool
) -> list[str | Math] | None:
    """Write the gap in unknowns that start from zero, and look at the signs of its coefficients."""
    values = {
        letter: value for letter, value in naming.values.items() if letter in gap.free_symbols
    }
    unknowns = sorted(set().union(*(value.free_symbols for value in values.values())), key=str)
    # Regions that always count together share one unknown.
    alike: dict[tuple[Scalar, ...], list[Scalar]] = {}
    for unknown in unknowns:
        alike.setdefault(tuple(value.coeff(unknown) for value in values.values()), []).append(
            unknown
        )
    shift: dict[Scalar, Scalar] = {}
    frees = _letters(_FREE_LETTERS, {loop.name for loop in case.diagram.clause.loops})
    for group, free in zip(alike.values(), frees):
        amount = case.polynomial(sum(group))
        least = next(bound for bound in (2, 1, 0) if not bound or case.implies(amount >= bound))
        shift |= dict.fromkeys(group, 0) | {group[0]: free + least}
    shifted = {letter: sympy.expand(value.subs(shift)) for letter, value in values.items()}
    form = sympy.factor(gap.subs(shifted, simultaneous=True))
    top, bottom = (sympy.expand(part) for part in sympy.fraction(form))
    coefficients = [c for part in (top, bottom) for c in part.as_coefficients_dict().values()]
    has_constant = top.as_coeff_Add()[0] > 0
    if min(coefficients) < 0 or (is_strict and not has_constant):
        return None
    starts = _listed([[_math(letter, value)] for letter, value in shifted.items()])
    return [
        "Put ",
        *starts,
        ", with no unknown negative. Then it is ",
        _math(form),
        ", which has no negative coefficient.",
    ]


def comparison_in(case: Case, left: Ratio, relation: str, right: Ratio) -> Argument:
    """The case's argument. Raises `Undetermined` to ask for a split."""
    naming = _named(case, [sympy.factor(case.formula(side.plain)) for side in (left, right)])
    is_short = sum(map(sympy.count_ops, naming.sides)) <= _MAX_OPERATIONS
    forms = [side.subs(naming.values, simultaneous=True) for side in naming.sides]
    if not (is_short and all(map(_is_checked, [case] * 2, (left, right), forms))):
        return NO_SHORT_FORM
    first, second = naming.sides
    meanings = _listed(
        [[_math(letter), f" = {naming.meanings[letter]}"] for letter in naming.values]
    )
    parts: list[str | Math] = ["With ", *meanings, ", "] if naming.values else []
    is_reversed = relation.startswith("<")
    gap = sympy.factor(second - first if is_reversed else first - second)
    if gap == 0 and COMPARE[relation](0, 0):
        lead = "both sides are " if parts else "Both sides are "
        return Argument(Line([*parts, lead, _math(first), "."]), True)
    parts += [
        "the" if parts else "The",
        " left side is ",
        _math(first),
        " and the right ",
        _math(second),
        ".",
    ]
    if gap.is_number:
        is_met = COMPARE[relation](-gap if is_reversed else gap, 0)
        return Argument(Line(parts), True) if is_met else NO_SHORT_FORM
    parts += [" Right minus left is " if is_reversed else " Left minus right is ", _math(gap), ". "]
    is_strict = "=" not in relation
    if relation not in _TO_SHOW and (reason := _why_not_negative(case, naming, gap, is_strict)):
        return Argument(Line([*parts, *reason]), True)
    missing = f"No short reason was found {_TO_SHOW.get(relation, 'for its sign')}; Z3 confirms it."
    return Argument(Line([*parts, missing]), False)
