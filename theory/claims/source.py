"""A claim's text, read by Python's `ast` and never executed, and errors that point into it."""

import ast
import re
import threading
import warnings
from collections.abc import Iterable
from typing import Any, NoReturn

from theory.claims.printing import joined, printed, with_spelled_numbers
from theory.support.display import printable
from theory.support.errors import InputError, quoted

__all__ = ["ClaimError"]

MAX_LENGTH = 10_000
MAX_NESTING = 100

_QUIET = threading.Lock()  # the filters of warnings belong to the whole process


class ClaimError(InputError):
    """A claim outside the language. `excerpt` shows the line, with the place marked."""

    def __init__(self, cause: str, text: str = "", line: int = 1, column: int = 0, width: int = 1):
        lines = text.split("\n")
        source = lines[min(line, len(lines)) - 1].replace("\t", " ")
        start = max(0, column - 60)
        indent = len(printable(source[start:column]))
        shown = printable(source[start : column + 60])
        self.excerpt = f"  {shown}\n  {' ' * indent}{'^' * max(1, min(width, len(shown) - indent))}"
        place = f"line {line}, column {column + 1}" if len(lines) > 1 else f"column {column + 1}"
        super().__init__(f"claim, {place}: {cause}")
        self.add_note(self.excerpt)

    def __reduce__(self) -> tuple[Any, ...]:
        """The message is already made, so a copy must not pass through `__init__`."""
        return type(self).__new__, (type(self), *self.args), vars(self)


class Source:
    """One claim's text, and its `tree`."""

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise InputError(f"a claim is text, not {quoted(text)}")
        self.text = re.sub(r"\r\n?", "\n", text.strip())
        if not self.text:
            raise InputError("the claim is empty")
        if len(self.text) > MAX_LENGTH:
            raise InputError(f"a claim is limited to {MAX_LENGTH:,} characters")
        self._check_brackets()
        # The brackets let a claim run over several lines.
        self._lines = ["(", *self.text.split("\n"), ")"]
        self.tree = with_spelled_numbers(self._parsed(), self._lines)
        self._check_depth()

    def _parsed(self) -> ast.expr:
        try:
            with _QUIET, warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return ast.parse("\n".join(self._lines), mode="eval").body
        except SyntaxError as error:
            line, column = (error.lineno or 2) - 1, (error.offset or 1) - 1
            if not 1 <= line <= len(self._lines) - 2:
                line, column = len(self._lines) - 2, len(self._lines[-2])
            raise ClaimError(error.msg, self.text, line, max(0, column)) from None
        except (RecursionError, MemoryError):
            raise InputError(f"a claim is limited to {MAX_NESTING} levels of nesting") from None
        except ValueError as error:
            raise InputError(f"the claim cannot be read: {error}") from None

    def _check_brackets(self) -> None:
        opened: list[tuple[int, int]] = []
        for line, content in enumerate(self.text.split("\n"), 1):
            for bracket in re.finditer(r"[()]", content.partition("#")[0]):
                if bracket[0] == "(":
                    opened.append((line, bracket.start()))
                elif not opened:
                    raise ClaimError("unmatched ')'", self.text, line, bracket.start())
                else:
                    opened.pop()
        if opened:
            raise ClaimError("'(' is never closed", self.text, *opened[-1])

    def _check_depth(self) -> None:
        level = [self.tree]
        for _ in range(MAX_NESTING):
            level = [inner for tree in level for inner in _expressions_in(tree)]
        if level:
            self.fail(level[0], f"a claim is limited to {MAX_NESTING} levels of nesting")

    def fail(self, tree: ast.expr, cause: str) -> NoReturn:
        line = self._lines[tree.lineno - 1].encode()
        end = tree.end_col_offset if tree.end_lineno == tree.lineno else None
        before, marked = line[: tree.col_offset].decode(), line[tree.col_offset : end].decode()
        raise ClaimError(cause, self.text, max(1, tree.lineno - 1), len(before), len(marked))


def _expressions_in(tree: ast.AST) -> list[ast.expr]:
    return [
        inner
        for child in ast.iter_child_nodes(tree)
        for inner in ([child] if isinstance(child, ast.expr) else _expressions_in(child))
    ]


def one_line(text: str) -> str:
    """A claim as it is shown."""
    return printed(Source(text).tree)


def conjunction(texts: Iterable[str]) -> str:
    """The claim that all of these hold. Each is read by itself first."""
    return joined([Source(text).tree for text in texts])
