"""Terms and polynomials as text and as LaTeX, in the symbols of the user's own claim."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from theory.explore.every_size.algebra.cases import Case, places_in
from theory.explore.every_size.algebra.expressions import ZERO, Expression
from theory.support import latex
from theory.support.display import Math
from theory.support.exact import Scalar

RELATIONS = {">=": "≥", "<=": "≤", ">": ">", "<": "<", "==": "=", "!=": "≠"}
_IN_LATEX = {"≥": r"\ge", "≤": r"\le", "≠": r"\ne", "·": r"\,", "−": "-"}


def _signed_sum(terms: Iterable[tuple[Scalar, str]], times: str = "·") -> str:
    parts = []
    for factor, text in terms:
        size = str(abs(factor))
        parts += [
            "−" if factor < 0 else "+",
            (text if size == "1" else size + times + text) if text else size,
        ]
    return "0" if not parts else " ".join([parts[0].strip("+") + parts[1], *parts[2:]])


def inline(part: Expression) -> str:
    """As it stands, with each unknown's meaning in its place."""

    def tight(term: Expression) -> str:
        is_loose = term.op in ("+", "if", "and", "or") and term.constant is None
        return f"({inline(term)})" if is_loose else inline(term)

    match part.op, part.args:
        case "unknown", _:
            return str(part.value.meaning)
        case "not", [flag]:
            return inline(flag).replace(" ∈ ", " ∉ ", 1)
        case "+", terms:
            constant = [(part.value[0], "")] if part.value[0] else []
            return _signed_sum([*constant, *zip(part.value[1:], map(tight, terms))])
        case "*", factors:
            return "·".join(map(tight, factors)).replace("·1/", "/")
        case "over", [divisor]:
            if divisor.op == "if" and divisor.args[0].args == (divisor.args[1], ZERO):  # a guard
                divisor = divisor.args[1]
            return f"1/{tight(divisor) if divisor.op != '*' else f'({inline(divisor)})'}"
        case "if", [test, then, otherwise]:
            return f"{tight(then)} if {inline(test)} else {tight(otherwise)}"
        case "and" | "or", options:
            return f" {part.op} ".join(map(tight, options))
    return f" {RELATIONS[part.op]} ".join(map(inline, part.args))


def joined(*parts: Math | str) -> Math:
    """A plain string among the parts is an operator of ours."""
    each = [
        part
        if isinstance(part, Math)
        else Math(part, "".join(f"{_IN_LATEX[c]} " if c in _IN_LATEX else c for c in part))
        for part in parts
    ]
    return Math("".join(part.text for part in each), "".join(part.latex for part in each))


class Printer:
    """Gives a letter to each unknown that has no short symbol, when it is first printed."""

    def __init__(self, taken: Iterable[str]) -> None:
        names = itertools.chain("abcdefghmnstuvwxyz", (f"a{i}" for i in itertools.count(1)))
        kept = set(taken)
        self._free: Iterator[str] = (name for name in names if name not in kept)
        self.letters: dict[str, str] = {}  # by meaning

    def _symbol(self, unknown: Expression) -> Math:
        meaning = unknown.value.meaning
        if not unknown.value.is_symbol:
            meaning = self.letters.get(meaning) or self.letters.setdefault(
                meaning, next(self._free)
            )
        is_plain = re.fullmatch(r"[A-Za-z]\d*(\([A-Za-z]\d*(, [A-Za-z]\d*)?\))?", meaning)
        in_latex = re.sub(r"\d+", r"_{\g<0>}", meaning)
        return Math(meaning, in_latex if is_plain else rf"\mbox{{{latex.escaped(meaning)}}}")

    def _powers(self, factors: Sequence[tuple[Math, int]]) -> Math:
        parts = [
            base if power == 1 else Math(f"{base.text}^{power}", f"{base.latex}^{{{power}}}")
            for base, power in factors
        ]
        return Math("·".join(p.text for p in parts), r"\,".join(p.latex for p in parts))

    def expanded(self, polynomial: Scalar, case: Case) -> Math:
        symbols = {place: self._symbol(case.unknowns[place]) for place in places_in(polynomial)}
        terms = [
            (factor, self._powers([(symbols[i], power) for i, power in enumerate(powers) if power]))
            for powers, factor in sorted(polynomial.terms(), key=lambda term: term[1] < 0)
        ]
        in_latex = _signed_sum(((factor, each.latex) for factor, each in terms), r"\,")
        return Math(_signed_sum((f, each.text) for f, each in terms), in_latex.replace("−", "-"))

    def bracketed(self, polynomial: Scalar, case: Case) -> Math:
        text = self.expanded(polynomial, case)
        return joined("(", text, ")") if len(polynomial) > 1 or text.text[0] == "−" else text

    def _factored(self, size: Scalar, factors: Sequence[tuple[Scalar, int]], case: Case) -> Math:
        if size == 1 and [power for _, power in factors] == [1]:
            return self.expanded(factors[0][0], case)
        lead = [(joined(str(size)), 1)] if size != 1 or not factors else []
        ordered = sorted(factors, key=lambda factor: len(factor[0]))
        return self._powers([*lead, *((self.bracketed(f, case), power) for f, power in ordered)])

    def quotient(self, top: Scalar, bottom: Scalar, case: Case) -> Math:
        """In lowest terms, and in factors."""
        if top.is_zero():
            return joined("0")
        common = top.gcd(bottom)
        (scale, above), (divisor, below) = (top / common).factor(), (bottom / common).factor()
        if (scale := scale / divisor) < 0 and (
            odd := [f for f in above if len(f[0]) > 1 and f[1] % 2]
        ):
            scale, above = (
                -scale,
                [(-f, power) if f is odd[0][0] else (f, power) for f, power in above],
            )
        upper, sign = self._factored(abs(scale.p), above, case), "−" if scale < 0 else ""
        if scale.q == 1 and not below:
            return joined(sign, upper)
        lower = self._factored(scale.q, below, case)
        is_sum = abs(scale.p) == 1 and len(above) == 1 and len(above[0][0]) > 1 and above[0][1] == 1
        first = f"({upper.text})" if is_sum else upper.text
        second = f"({lower.text})" if set(lower.text) & set(" ·") else lower.text
        return joined(sign, Math(f"{first}/{second}", rf"\frac{{{upper.latex}}}{{{lower.latex}}}"))
