"""A catalogue entry's formula, which is written in LaTeX, as text for a terminal."""

import re
from collections.abc import Iterator
from html.entities import html5

from theory.support.display import Math

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.")
# HTML names most symbols as LaTeX does. These are the others.
_SYMBOLS = {
    "neq": "≠", "cdot": "·", "to": "→", "infty": "∞", "ldots": "…", "exists": "∃", "backslash": "∖",
    "quad": " ", "qquad": " ", ",": " ", ";": " ", " ": " ", "{": "{", "}": "}", "left": "", "right": "",
    **{name: name for name in ("max", "min", "lim", "log")},
}  # fmt: skip
_FONTS = (r"\mathrm", r"\mathbf", r"\mathit", r"\text")
# A number, letter, name, size or bracket, with its indices and arguments. @ stands for a bracket.
_ONE_FACTOR = re.compile(r"(\d+|(\w|[A-Za-z]{3,})([_^].)*@?|\|[^|]+\||@)!?")
_FRACTION_END = "\0"


def as_math(formula: str) -> Math:
    r"""Its LaTeX is spelled so that it needs no packages.

    >>> as_math(r"\sum_{C \ni j} \frac{\lambda(C)}{|C \cap S|} \leq \frac{1}{n+1}").text
    '∑_{C ∋ j} λ(C)/|C ∩ S| ≤ 1/(n+1)'
    """
    text = " ".join(_group(iter(_TOKEN.findall(formula))).split())
    # A bracket just after a fraction would seem to be part of its denominator.
    text = re.sub(rf"{_FRACTION_END} ?\(", " · (", text).replace(_FRACTION_END, "")
    binomial = r"\def\binom#1#2{{#1\choose#2}}" if r"\binom" in formula else ""
    return Math(text, binomial + formula.replace(r"\nLeft", r"\not\Left"))


def _group(tokens: Iterator[str]) -> str:
    """Up to the brace that closes it."""
    return "".join(_term(token, tokens) for token in iter(lambda: next(tokens, "}"), "}"))


def _term(token: str, tokens: Iterator[str]) -> str:
    def argument() -> str:
        return _term(next(tokens), tokens)

    match token:
        case "{":
            return _group(tokens)
        case "_" | "^":
            script = argument()
            return token + (script if len(script) == 1 else f"{{{script}}}")
        case r"\frac":
            return f"{_bracketed(argument())}/{_bracketed(argument())}{_FRACTION_END}"
        case r"\binom":
            return f"comb({argument()}, {argument()})"
        case r"\sqrt":
            return f"√{_bracketed(argument())}"
        case r"\bar":
            return f"{argument()}\N{COMBINING MACRON}"
        case _ if token in _FONTS:
            return argument()
        case _ if token.startswith("\\"):
            return _SYMBOLS.get(token[1:], html5.get(f"{token[1:]};", token))
    return token


def _bracketed(text: str) -> str:
    outline = text
    while (shorter := re.sub(r"\([^()]*\)|\{[^{}]*\}", "@", outline)) != outline:
        outline = shorter
    return text if _ONE_FACTOR.fullmatch(outline) else f"({text})"
