"""Files of users' axioms: `name: claim`, continued on indented lines, with # comments."""

import re

from csm_workbench.formats.files import FilePath, Source
from theory import Axiom, InputError
from theory.explore.question import checked_axioms
from theory.support.errors import located

__all__ = ["read_axioms"]

_DEFINITION = re.compile(r"\s*(\w[\w -]*?(?=\s*:)|\w+)\s*(?::|=(?!=))(.*)")


def read_axioms(path: FilePath) -> tuple[Axiom, ...]:
    """Read axioms. Each may name the built-in ones and those above it."""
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
