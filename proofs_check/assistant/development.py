"""The Coq sources: the statements, where each is proved, and which of them were audited."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Collection
from functools import cached_property
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "coq"
STATEMENTS, PINS = "Statements.v", "audited.json"

# A statement is a definition with no parameters whose body is a universal claim.
_STATEMENT = re.compile(r"^Definition (\w+) := forall .*?\.$", re.MULTILINE | re.DOTALL)
_PROOF = re.compile(r"^(?:Lemma|Theorem) (\w+)_proof\b", re.MULTILINE)


def digest(*parts: str | bytes) -> str:
    """A digest in which the borders between the parts count."""
    inner = (hashlib.sha256(p.encode() if isinstance(p, str) else p).digest() for p in parts)
    return hashlib.sha256(b"".join(inner)).hexdigest()


def without_comments(source: str) -> str:
    """Coq's comments nest, and within a string nothing opens or closes one."""
    code, depth = [], 0
    for token in re.split(r'("[^"]*"|\(\*|\*\))', source):
        if token == "(*":
            depth += 1
        elif token == "*)" and depth:
            depth -= 1
            code.append(" ")
        elif not depth:
            code.append(token)
    return "".join(code)


class Development:
    """A folder with a `_CoqProject`, read once, so that one run sees one version of each file."""

    def __init__(self, folder: Path = FOLDER) -> None:
        self.folder = folder
        lines = (folder / "_CoqProject").read_text("utf-8").splitlines()
        names = [line for line in lines if re.fullmatch(r"\w+\.v", line)]
        self.sources = {name: (folder / name).read_text("utf-8") for name in names}

    @cached_property
    def code(self) -> str:
        """The definitions and statements, without comments."""
        return without_comments(self.sources[STATEMENTS])

    @cached_property
    def statements(self) -> dict[str, str]:
        """The text of each statement, by the name of its theorem."""
        return {found[1]: found[0] for found in _STATEMENT.finditer(self.code)}

    @cached_property
    def homes(self) -> dict[str, str]:
        """For each statement NAME, the file that has the lemma NAME_proof."""
        return {
            statement: file
            for file, source in self.sources.items()
            for statement in _PROOF.findall(without_comments(source))
        }

    @property
    def definitions(self) -> str:
        """The file of statements up to the first of them, with its comments."""
        source = self.sources[STATEMENTS]
        first = _STATEMENT.search(source)
        return source[: source.rfind("(**", 0, first.start())].strip() if first else source

    @cached_property
    def _mentions(self) -> Counter[str]:
        return Counter(re.findall(r"\w+", self.code))

    def fingerprint(self, name: str) -> str:
        """A digest of all that gives a statement its meaning: the file, less other statements."""

        def if_needed(found: re.Match[str]) -> str:
            is_used = self._mentions[found[1]] > 1
            is_one_sentence = not re.search(r"\.\s", found[0])
            return "" if found[1] != name and is_one_sentence and not is_used else found[0]

        return digest(name, *_STATEMENT.sub(if_needed, self.code).split())

    def is_audited(self, name: str) -> bool:
        pins = json.loads((self.folder / PINS).read_text("utf-8"))
        return name in self.statements and pins.get(name) == self.fingerprint(name)

    def unaudited(self) -> list[str]:
        return [name for name in self.statements if not self.is_audited(name)]

    def pin(self, names: Collection[str]) -> None:
        """Record these statements as audited. Each is named, so that none is approved by accident."""
        old = json.loads((self.folder / PINS).read_text("utf-8"))
        pins = {
            name: self.fingerprint(name) if name in names else old[name]
            for name in self.statements
            if name in names or name in old
        }
        (self.folder / PINS).write_text(json.dumps(pins, indent=1) + "\n", "utf-8")
