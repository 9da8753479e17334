"""Files of users' axioms: `name: claim`, continued on indented lines, with # comments."""

import re
import textwrap
from collections.abc import Iterable

from csm_workbench.formats.files import FilePath, Source, write_whole
from theory import Axiom, InputError
from theory.axioms import checked_axioms
from theory.claims.source import one_line
from theory.support.display import printable
from theory.support.errors import located

__all__ = ["read_axioms", "write_axioms"]

_DEFINITION = re.compile(r"\s*(\w[\w -]*?(?=\s*:)|\w+)\s*(?::|=(?!=))(.*)")


def read_axioms(path: FilePath) -> tuple[Axiom, ...]:
    """Read axioms. Each may name the built-in ones and those above it.

    >>> [axiom.name for axiom in read_axioms("examples/axioms.txt")]
    ['half_demand', 'order_preserving']
    """
    entries: list[tuple[int, str, list[str]]] = []
    for number, line in enumerate(Source(path).text().replace("\u00a0", " ").split("\n"), 1):
        if not (content := line.partition("#")[0].rstrip()):
            continue
        if definition := _DEFINITION.fullmatch(content):
            entries.append((number, definition[1], [definition[2]]))
        elif entries and content[0] in " \t)":
            entries[-1][2].append(content)
        else:
            raise InputError(f"{path}, line {number}: expected `name: claim`, or an indented line")
    if not entries:
        raise InputError(f"{path}: the file defines no axiom")
    axioms: tuple[Axiom, ...] = ()
    for number, name, lines in entries:
        with located(f"{path}, line {number}"):
            axioms = checked_axioms([*axioms, Axiom(name, " ".join(" ".join(lines).split()))])
    return axioms


def write_axioms(axioms: Iterable[Axiom], path: FilePath, comments: Iterable[str] = ()) -> None:
    """Write axioms as `read_axioms` reads them, each under its meaning.

    >>> write_axioms([Axiom("choosy", "P0(N) >= 1 / 2")], "own.txt")
    >>> read_axioms("own.txt")[0].claim
    'P0(N) >= 1 / 2'
    """
    if not (checked := checked_axioms(axioms)):
        raise InputError("there is no axiom to write")
    lines = [f"# {printable(comment)}" for comment in comments]
    for axiom in checked:
        lines += ["", f"# {printable(axiom.meaning)}"] if axiom.meaning else [""]
        lines += textwrap.wrap(
            f"{axiom.name}: {one_line(axiom.claim)}",
            100,
            subsequent_indent="    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    write_whole(path, "\n".join(lines).lstrip("\n") + "\n")
