"""Formats whose vertices are numbered from 1: DIMACS, PACE and METIS."""

import re
from collections.abc import Iterator

from csm_workbench.formats.files import Source
from csm_workbench.formats.graphs.builder import GraphBuilder
from theory.support.errors import quoted

_PROBLEMS = {"edge", "edges", "col", "clq", "clique", "td", "tw", "tww", "vc", "ds", "cep"}


def split_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    return enumerate((line.split() for line in text.split("\n")), 1)


def _dimacs_lines(builder: GraphBuilder, text: str, first_line: int = 1) -> tuple[int, int]:
    """Read the lines into the builder; return the header's line and its number of edges."""
    header = None
    for number, tokens in split_lines(text):
        line = number + first_line - 1
        match [tokens[0].lower(), *tokens[1:]] if tokens else []:
            case []:
                pass
            case [first, *_] if first[0] in "c%#":
                pass
            case ["p", problem, vertices, edges] if not header and problem.lower() in _PROBLEMS:
                builder.declare(line, builder.whole(line, vertices, "the number of vertices"))
                header = (line, builder.whole(line, edges, "the number of edges"))
            case _ if not header:
                raise builder.error(line, "expected the header `p edge VERTICES EDGES`")
            case ["p", _, _, _]:
                raise builder.error(line, "a second header")
            case ["d" | "v" | "x", _, *_]:  # how a geometric graph was made
                pass
            case ["n", vertex, _]:
                builder.vertex(line, vertex)
                builder.note("its vertex weights are ignored")
            case ["e" | "p", first, second] | [first, second] if first not in ("e", "p"):
                builder.add_edges([(builder.vertex(line, first), builder.vertex(line, second))])
            case ["e", first, second, weight] if re.fullmatch(
                r"[-+]?[\d.]+([eE][-+]?\d+)?", weight
            ):
                builder.add_edges([(builder.vertex(line, first), builder.vertex(line, second))])
                builder.note("its edge weights are ignored")
            case _:
                raise builder.error(
                    line, f"expected an edge of two vertices, not {quoted(' '.join(tokens))}"
                )
    if not header:
        raise builder.error(None, "there is no header `p edge VERTICES EDGES`")
    return header


def read_dimacs(source: Source, builder: GraphBuilder) -> None:
    """Also PACE, whose edge lines lack the `e`."""
    builder.require_edges(*_dimacs_lines(builder, source.text()))


def read_binary_dimacs(source: Source, builder: GraphBuilder) -> None:
    """The length of a text preamble, the preamble, and the lower triangle as a bitmap."""
    first, _, rest = source.content().partition(b"\n")
    length = builder.whole(1, first.decode("latin-1").strip(), "the length of the preamble")
    if rest[length - 2 : length] == b"\n\0":  # some published files count the bitmap's first byte
        length -= 1
    header = _dimacs_lines(builder, rest[:length].decode("latin-1"), first_line=2)
    count, start = len(builder.graph), length
    needed = sum(row // 8 + 1 for row in range(count))
    if len(rest) - length != needed:
        cause = (
            f"{count} vertices need a bitmap of {needed} bytes, but there are {len(rest) - length}"
        )
        raise builder.error(header[0], cause)
    for row in range(count):
        width = row // 8 + 1
        flags = f"{int.from_bytes(rest[start : start + width]):0{8 * width}b}"[: row + 1]
        builder.add_edges((row + 1, column) for column, flag in enumerate(flags, 1) if flag == "1")
        start += width
    builder.require_edges(*header)


def read_metis(source: Source, builder: GraphBuilder) -> None:
    """A header, and then a line of neighbours for each vertex; a blank line is a lone vertex."""
    lines = (
        (line, t) for line, t in split_lines(source.text()) if not (t and t[0].startswith("%"))
    )
    top, header = next(((line, tokens) for line, tokens in lines if tokens), (1, []))
    if not 2 <= len(header) <= 4:
        raise builder.error(top, "expected the header `VERTICES EDGES [FORMAT]`")
    count, edges, code, weights = (
        builder.whole(top, t, "the header") for t in [*header, *["0", "1"][len(header) - 2 :]]
    )
    if len(flags := f"{code:03}") != 3 or set(flags) - {"0", "1"}:
        raise builder.error(top, f"{code} is not a METIS format code")
    if code:
        builder.note("its weights are ignored")
    builder.declare(top, count)
    skipped, stride = int(flags[0]) + weights * int(flags[1]), 1 + int(flags[2])
    listed: dict[tuple[int, int], int] = {}
    for vertex, (line, tokens) in enumerate(lines, 1):
        if tokens and vertex > count:
            raise builder.error(line, f"more lines than the {count} vertices of the header")
        if tokens and (len(tokens) < skipped or (len(tokens) - skipped) % stride):
            raise builder.error(line, "a weight is missing")
        listed.update(
            {(vertex, builder.vertex(line, token)): line for token in tokens[skipped::stride]}
        )
    for (vertex, other), line in listed.items():
        if (other, vertex) not in listed:
            raise builder.error(
                line, f"vertex {vertex} lists {other}, but {other} does not list {vertex}"
            )
    builder.add_edges(pair for pair in listed if pair[0] <= pair[1])
    builder.require_edges(top, edges, may_be_twice=False)
