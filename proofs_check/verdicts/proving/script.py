"""The tactics that join a statement to the checker."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from proofs_check.verdicts.lemmas import listed
from proofs_check.verdicts.proving.reifying import KINDS, Part
from proofs_check.verdicts.proving.terms import Schema
from theory.claims.syntax import Loop
from theory.claims.words import Kind


@dataclass(frozen=True, eq=False)
class Text:
    """Tactics or a term of Coq. `needs` are lines that must stand earlier in the proof."""

    text: str
    needs: tuple["Text", ...] = ()

    def __str__(self) -> str:
        return self.text

    def earlier_lines(self) -> list[str]:
        done: dict[Text, None] = {}

        def visit(line: Text) -> None:
            if line not in done:
                for each in line.needs:
                    visit(each)
                done[line] = None

        visit(self)
        return [line.text for line in done if line is not self]


def written(*pieces: str | Text) -> Text:
    needs = (line for piece in pieces if isinstance(piece, Text) for line in piece.needs)
    return Text("".join(map(str, pieces)), tuple(needs))


def introduced(name: str, line: Text) -> Text:
    """The name, which needs this line."""
    return Text(name, (line,))


@dataclass(frozen=True, eq=False)
class Fact:
    """A schema, and tactics that prove that it always holds."""

    schema: Schema
    proof: Text


def conjunct(proof: str | Text, place: int, count: int) -> Text:
    for side in ["proj2"] * place + ["proj1"] * (place < count - 1):
        proof = written(f"({side} ", proof, ")")
    return written(proof)


def supposing(names: Iterable[str]) -> str:
    return "".join(f"refine (implies_intro _) => {name}. " for name in names)


def applied(implication: str, premises: Iterable[str]) -> str:
    for premise in premises:
        implication = f"(implies_elim {implication} {premise})"
    return implication


def reached(part: Part, proof: Text) -> Text:
    """From a proof of a proposition, one of its part; for the variables in `env` and the premises."""
    premises = (f"premise{place}" for place in itertools.count())
    for step in part.path:
        if isinstance(step, Loop):
            reader = "product_at" if step.kind is Kind.PRODUCT else "members_at"
            proof = written("(", proof, f" ({reader} some env {part.loops.index(step)}))")
        elif isinstance(step, tuple):
            proof = conjunct(proof, *step)
        elif type(step) is str:
            proof = written(f"(proj1 (@spelled_{step} R N p) ", proof, ")")
        else:
            proof = written("(", proof, f" {next(premises)})")
    return proof


def from_proposition(part: Part, proof: Text) -> Text:
    """Tactics that prove a part's schema from the whole proposition."""
    names = (f"premise{place}" for place, _ in enumerate(part.premises))
    return written("move=> env. ", supposing(names), "exact ", reached(part, proof), ".")


def to_proposition(parts: Sequence[Part], always: Callable[[Part], Text], depth: int = 0) -> Text:
    """Tactics that prove a proposition. `always` gives tactics that name a part's schema `shown`."""
    return written(*_tactics(parts, always, depth))


def _tactics(
    parts: Sequence[Part], always: Callable[[Part], Text], depth: int
) -> Iterator[str | Text]:
    path = parts[0].path
    if depth == len(path):
        names = {id(step): f"x{place}" for place, step in enumerate(path)}
        env = listed(f"element some {KINDS[e.kind]} {names[id(e)]}" for e in parts[0].loops)
        conclusion = applied(f"(shown {env})", (names[id(each)] for each in parts[0].premises))
        yield from (always(parts[0]), f" exact {conclusion}.")
    elif isinstance(step := path[depth], tuple):
        for place in range(step[1]):
            group = [part for part in parts if part.path[depth] == (place, step[1])]
            yield "split. " * (place < step[1] - 1) + "{ "
            yield from (to_proposition(group, always, depth + 1), " }\n")
    else:
        is_name = type(step) is str
        yield f"refine (proj2 (@spelled_{step} R N p) _). " if is_name else f"move=> x{depth}. "
        yield to_proposition(parts, always, depth + 1)
