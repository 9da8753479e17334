"""Formats that name their vertices, or encode the whole graph: edge lists, GraphML and graph6."""

import csv
import re
from xml.parsers import expat

import networkx as nx

from csm_workbench.formats.files import Source
from csm_workbench.formats.graphs.builder import MAX_VERTICES, GraphBuilder
from empirics.data.common.names import natural_order
from empirics.data.common.spelling import clean_name, header_key
from theory.support.errors import quoted

_HEADERS = {
    ("source", "target"), ("from", "to"), ("node1", "node2"), ("src", "dst"), ("vertex1", "vertex2"),
    ("id1", "id2"), ("fromnodeid", "tonodeid"),
}  # fmt: skip
_ATTRIBUTES = re.compile(r"([-+]?[\d.]+([eE][-+]?\d+)? ?)+|\{.*\}")


def _edge_rows(text: str) -> list[tuple[int, list[str]]]:
    lines = [
        (number, stripped)
        for number, line in enumerate(text.split("\n"), 1)
        if (stripped := re.sub(r"\s+#\s.*", "", line).strip()).strip(",;")
        and stripped[0] not in "#%"
    ]
    for mark in "\t,;":
        if lines and all(mark in line and "{" not in line for _, line in lines):
            rows = (
                (number, next(csv.reader([line], delimiter=mark, skipinitialspace=True)))
                for number, line in lines
            )
            return [(number, list(map(clean_name, cells))) for number, cells in rows]
    return [(number, list(map(clean_name, line.split()))) for number, line in lines]


def _end_columns(rows: list[list[str]], builder: GraphBuilder) -> list[int]:
    """Where a header puts an edge's two ends, among columns such as an index or a weight."""
    keys, body = list(map(header_key, rows[0])), rows[1:]
    pair = next((pair for pair in sorted(_HEADERS) if {*pair} <= {*keys}), ())
    if not pair and len(keys) == 3 and keys[0] in ("", "unnamed:0"):  # the index of a DataFrame
        return [1, 2]
    if pair and len(body) > 1 and all(len(cells) == len(keys) + 1 for cells in body):
        start = 0 if body[0][0] == "0" else 1
        if all(cells[0] == str(number) for number, cells in enumerate(body, start)):
            builder.note("its first column has no header, and was read as the rows' numbers")
            keys.insert(0, "")
    return sorted(map(keys.index, pair))


def _other_reading(rows: list[list[str]]) -> str | None:
    """Why lines that parse as edges may be something else."""
    (first, second, *rest), names = rows[0], [name for cells in rows for name in cells[:2]]
    if rest and all(cells[0] in ("e", "a") for cells in rows):
        return "these look like DIMACS lines without their `p` header"
    if rest and len(rows) == len(rows[0]) and all({*cells} <= {"0", "1"} for cells in rows):
        return "this looks like an adjacency matrix"
    if odd := next(
        (name for name in names if re.fullmatch(r"[-<>=]+|[(\[]\w+,?|\w+[)\]:,;],?", name)), None
    ):
        return f"{quoted(odd)} does not look like a vertex's name"
    if len(rows) > 2 and all(name.isdecimal() and len(name) < 18 for name in names[2:]):
        if second == str(len(rows) - 1) and first.isdecimal() and len(first) < 18:
            spare = int(first) - max(map(int, names[2:]))
            if spare in (0, 1) or (spare > 0 and second not in names[2:]):
                return "this may be a header with the numbers of vertices and edges, or an edge"
        if not (first.isdecimal() or second.isdecimal()):
            return "this may be a header"
    return None


def read_edge_list(source: Source, builder: GraphBuilder, is_certain: bool) -> None:
    """Two names a line, with perhaps a weight after them. Also a Matrix Market pattern."""
    text = source.text()
    try:
        rows = _edge_rows(text)
    except csv.Error as error:
        raise builder.error(None, str(error)) from None
    if rows and re.match(r"(?i)%%?matrixmarket", text) and len(rows[0][1]) == 3:
        return _read_matrix_market(builder, rows)
    ends = _end_columns([cells for _, cells in rows], builder) if rows else []
    if not (is_headless := not ends):
        rows = [(line, [cells[i] for i in ends if i < len(cells)]) for line, cells in rows[1:]]
    for line, cells in rows:
        if (
            len(cells) < 2
            or not all(cells[:2])
            or (len(cells) != len(rows[0][1]) and "{" not in "".join(cells[2:]))
        ):
            raise builder.error(
                line, f"expected an edge like the first, not {quoted(' '.join(cells))}"
            )
        if extra := " ".join(cells[2:]).strip():
            if not _ATTRIBUTES.fullmatch(extra):
                raise builder.error(
                    line,
                    f"expected two vertices and perhaps a weight, not {quoted(' '.join(cells))}",
                )
            builder.note("what follows each edge's two vertices is ignored")
    names = {name for _, cells in rows for name in cells[:2]}
    if rows and not is_certain and (doubt := _other_reading([cells for _, cells in rows])):
        raise builder.error(rows[0][0], f"{doubt}; mend the file, or pass --format edgelist")
    if (
        is_headless
        and source.suffix in (".csv", ".tsv")
        and not is_certain
        and rows
        and not any(map(str.isdecimal, rows[0][1]))
    ):
        builder.note(
            f"its first line, {quoted(rows[0][1][:2])}, was read as an edge and not a header"
        )
    builder.graph.add_nodes_from(natural_order(names))
    builder.add_edges((cells[0], cells[1]) for _, cells in rows)


def _read_matrix_market(builder: GraphBuilder, rows: list[tuple[int, list[str]]]) -> None:
    (top, header), *entries = rows
    height, width, count = (builder.whole(top, token, "a size") for token in header)
    if height != width or count != len(entries):
        raise builder.error(
            top, f"expected a square matrix with the {len(entries)} entries that follow"
        )
    builder.declare(top, height)
    for line, cells in entries:
        if len(cells) < 2:
            raise builder.error(line, "expected a row and a column")
        builder.add_edges([(builder.vertex(line, cells[0]), builder.vertex(line, cells[1]))])


def read_graph6(source: Source, builder: GraphBuilder, index: int | None) -> None:
    """One graph a line, in graph6 or sparse6. Vertices are numbered from 0."""
    lines = [
        (number, line.strip())
        for number, line in enumerate(source.text().split("\n"), 1)
        if line.strip()
    ]
    if not 1 <= (1 if index is None else index) <= len(lines):
        raise builder.error(
            None, f"it holds {len(lines)} graphs, so there is no graph {index or 1}"
        )
    if index is None and len(lines) > 1:
        builder.note(f"it holds {len(lines)} graphs, and the first was read; --index picks another")
    line, text = lines[(index or 1) - 1]
    text = re.sub(r"^>>(graph|sparse)6<<", "", text)
    if not re.fullmatch(r":?[?-~]+", text):
        raise builder.error(line, "graph6 has only the characters from ? to ~")
    if text.lstrip(":").startswith("~~"):
        raise builder.error(line, f"graph6 is limited to {min(MAX_VERTICES, 258_047):,} vertices")
    try:
        graph = (nx.from_sparse6_bytes if text[0] == ":" else nx.from_graph6_bytes)(text.encode())
    except (nx.NetworkXError, IndexError, ValueError) as error:
        raise builder.error(line, f"not valid graph6: {error}") from None
    builder.graph.add_nodes_from(graph)
    builder.add_edges(graph.edges())


def read_graphml(source: Source, builder: GraphBuilder) -> None:
    """Parsed here because networkx gives no line numbers, and invents an edge's unknown ends."""
    parser, edges, graphs = expat.ParserCreate(), list[tuple[int, str, str]](), list[int]()

    def attribute(attributes: dict[str, str], name: str) -> str:
        if not attributes.get(name):
            raise builder.error(parser.CurrentLineNumber, f"the attribute {name} is missing")
        return attributes[name]

    def start(tag: str, attributes: dict[str, str]) -> None:
        line, kind = parser.CurrentLineNumber, tag.rpartition(":")[2]
        if kind == "hyperedge" or (kind == "graph" and graphs):
            raise builder.error(line, "hyperedges, and more than one graph, are not supported")
        if attributes.get("edgedefault") == "directed" or attributes.get("directed") == "true":
            builder.note("its edges' directions are ignored")
        if kind == "graph":
            graphs.append(line)
        elif kind == "node":
            if attribute(attributes, "id") in builder.graph:
                raise builder.error(line, f"the node {quoted(attributes['id'])} is declared twice")
            builder.graph.add_node(attributes["id"])
        elif kind == "edge":
            edges.append((line, attribute(attributes, "source"), attribute(attributes, "target")))

    def refuse_entity(*_: object) -> None:
        raise builder.error(parser.CurrentLineNumber, "entity declarations are not supported")

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    content = source.content()
    try:
        is_declared = re.match(rb"<\?xml[^>]*encoding=.(?!(?i:utf))", content)
        parser.Parse(content if is_declared else source.text().lstrip(), True)
    except expat.ExpatError as error:
        raise builder.error(
            error.lineno, f"not valid XML: {expat.ErrorString(error.code)}"
        ) from None
    except (LookupError, UnicodeError):
        raise builder.error(1, "its declared encoding is not supported") from None
    for line, *ends in edges:
        if unknown := [end for end in ends if end not in builder.graph]:
            raise builder.error(line, f"the edge names the undeclared node {quoted(unknown[0])}")
    builder.add_edges((first, second) for _, first, second in edges)
