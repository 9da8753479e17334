"""Pajek's networks: sections of vertices, and of edges or arcs."""

from csm_workbench.formats.files import Source
from csm_workbench.formats.graphs.builder import GraphBuilder
from csm_workbench.formats.graphs.numbered import split_lines
from theory.support.errors import quoted

_SECTIONS = ("*network", "*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist")


def read_pajek(source: Source, builder: GraphBuilder) -> None:
    """Vertices go by their numbers, not their labels."""
    section = ""
    for line, tokens in split_lines(source.text()):
        if not tokens or tokens[0].startswith("%"):
            continue
        if tokens[0].startswith("*"):
            if (section := tokens[0].lower()) not in _SECTIONS:
                raise builder.error(line, f"the section {quoted(tokens[0])} is not supported")
            if section == "*vertices":
                if builder.graph or len(tokens) < 2:
                    raise builder.error(line, "expected one line `*Vertices COUNT`")
                builder.declare(line, builder.whole(line, tokens[1], "the number of vertices"))
        elif section == "*vertices":
            builder.vertex(line, tokens[0])
        elif section in _SECTIONS[2:] and (is_list := section.endswith("list")) + len(tokens) > 1:
            first, *others = (builder.vertex(line, t) for t in (tokens if is_list else tokens[:2]))
            builder.add_edges((first, other) for other in others)
            if tokens[2:] and not is_list:
                builder.note("its edge weights are ignored")
            if section.startswith("*arcs"):
                builder.note("its edges' directions are ignored")
        else:
            raise builder.error(
                line, f"expected an edge under *Edges, not {quoted(' '.join(tokens))}"
            )
