import contextlib
import gzip
import warnings

import networkx as nx
import pytest
from hypothesis import given, strategies as st

from csm_workbench import read_graph, read_model
from reductions.strategies import graphs
from theory import DataWarning, InputError

PUBLISHED = {
    "johnson8-2-4.weighted.clq": (28, 210), "hamming6-4.weighted.clq": (64, 704),
    "MANN_a9.weighted.clq": (45, 918), "MANN_a9.clq.b": (45, 918), "keller4.clq": (171, 9435),
    "brock200_2.clq": (200, 9876), "C125.9.clq": (125, 6963), "frb30-15-1.mis": (450, 17827),
    "myciel3.col": (11, 20), "myciel4.col": (23, 71), "queen5_5.col": (25, 160),
    "anna.col": (138, 493), "jean.col": (80, 254), "vc-exact_005.gr": (200, 798),
    "karate.graph": (34, 78), "power.graph": (4941, 6594), "hep-th.graph": (8361, 15751),
    "johnson8-4-4.edgelist": (70, 1855), "comments.edgelist": (10, 10), "r34_8.g6": (8, 11),
    "r35_13.g6": (13, 26),
}  # fmt: skip


def metis(graph):
    lines = [" ".join(str(other + 1) for other in graph[vertex]) for vertex in graph]
    return "\n".join([f"% note\n{len(graph)} {graph.size()}", *lines])


def dimacs(graph, mark="e "):
    edges = "".join(f"{mark}{u + 1} {v + 1}\n" for u, v in graph.edges)
    return f"c note\np {'edge' if mark else 'td'} {len(graph)} {graph.size()}\n{edges}"


def binary_dimacs(graph):
    preamble = f"p edge {len(graph)} {graph.size()}\n"
    rows = (
        sum(1 << 8 * (v // 8 + 1) - 1 - u for u in graph[v] if u < v).to_bytes(v // 8 + 1)
        for v in graph
    )
    return f"{len(preamble)}\n{preamble}".encode() + b"".join(rows)


WRITERS = {
    "g.col": dimacs,
    "g.gr": lambda graph: dimacs(graph, "").replace("\n", "\r\n"),
    "g.graph.gz": lambda graph: gzip.compress(metis(graph).encode()),
    "g.clq.b": binary_dimacs,
    "g.g6": nx.to_graph6_bytes,
    "g.s6": nx.to_sparse6_bytes,
    "g.graphml": lambda graph: "\n".join(nx.generate_graphml(graph)).encode("utf-16"),
}


@pytest.mark.parametrize("name", WRITERS)
@given(graph=graphs(1, 11))
def test_every_format_round_trips(tmp_path_factory, name, graph):
    path, content = tmp_path_factory.mktemp("graphs") / name, WRITERS[name](graph)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    read = nx.convert_node_labels_to_integers(read_graph(path))
    assert (list(read), nx.to_dict_of_dicts(read)) == (list(graph), nx.to_dict_of_dicts(graph))


@pytest.mark.parametrize("name", ["g.col", "g.graph.gz", "g.clq.b", "g.g6"])
@given(graph=graphs(3, 9), data=st.data())
def test_a_file_cut_short_is_never_another_graph(tmp_path_factory, name, graph, data):
    content = metis(graph) if "graph" in name else WRITERS[name](graph)
    content = content.encode() if isinstance(content, str) else content
    path = tmp_path_factory.mktemp("graphs") / name
    path.write_bytes(content[: data.draw(st.integers(0, len(content)))])
    try:
        read = read_graph(path)
    except InputError:
        return
    # Exactly half of the edge lines cannot be told from a header that counts each edge twice.
    is_half = name != "g.col.b" and "graph" not in name and 2 * read.size() == graph.size()
    assert nx.is_isomorphic(read, graph) or not read.edges or is_half


def test_edge_lists_keep_labels_and_drop_loops(write):
    with pytest.warns(DataWarning, match="self-loops"):
        graph = read_graph(write('Source,Target\n007,"New York"\nNew York,007\nx,x\n', "g.csv"))
    assert (list(graph), list(graph.edges)) == (["007", "New York", "x"], [("007", "New York")])


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("g.col", "p edge 2 1\ne 1 3\n", "line 2: vertex 3 is outside"),
        ("g.col", "p edge 3 3\ne 1 2\n", "line 1: the header declares 3"),
        ("g.col", "e 1 2\n", "line 1: expected the header"),
        ("g.col", "p edge 3 1\ne 1\n", "line 2: expected an edge"),
        ("g.col", "p edge 99999999999 0\n", "line 1: .* limited"),
        ("g.graph", "3 1\n2\n\n\n", "line 2: vertex 1 lists 2, but"),
        ("g.graph", "1 0\n\n1\n", "line 3: more lines"),
        ("g.edgelist", "a b\nc\n", "line 2: expected an edge"),
        ("g.edgelist", "a b c\n", "line 1: expected two"),
        ("g.txt", "4 3\n1 2\n2 4\n1 4\n", "line 1: this may be a header"),
        ("g.txt", "e 1 2\ne 2 3\n", "line 1: .* DIMACS"),
        ("g.txt", "1 -- 2\n2 -- 3\n", "line 1: '--' does not look"),
        ("g.txt", "(1, 2)\n(2, 3)\n", "line 1: .* does not look"),
        ("g.csv", "0,1,1\n1,0,0\n1,0,0\n", "line 1: .* adjacency"),
        ("g.g6", "G@hZ\n", "line 1: not valid graph6"),
        (
            "g.graphml",
            '<graphml><graph>\n<edge source="a" target="b"/></graph></graphml>',
            "line 2: .* undeclared",
        ),
        ("g.graphml", "<graphml>\n<graph>", "line 2: not valid XML"),
    ],
)
def test_malformed_graphs_name_the_line(write, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(write(text, name))


def test_revenues_of_thousands_of_digits_survive_the_file(csm, write, tmp_path):
    path = tmp_path / "model.json"
    run = csm(
        "reduce",
        "independent-set",
        write(dimacs(nx.path_graph(780)), "g.col"),
        "-o",
        path,
        "--json",
    )
    revenues = read_model(path).revenues
    assert run.json["products"] == run.json["types"] == 780
    assert revenues["780"] == revenues["1"] * 780 ** (2 * 779) > 10**4300


@pytest.mark.external
@pytest.mark.parametrize("name", PUBLISHED)
def test_published_graphs_have_their_listed_sizes(public_data, name):
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        graph = read_graph(public_data / "graphs" / name)
    assert (len(graph), graph.size()) == PUBLISHED[name]


@pytest.mark.external
@pytest.mark.parametrize(
    ("name", "key", "size"),
    [
        ("karate.graph", "cover", 14),
        ("myciel4.col", "cover", 12),
        ("queen5_5.col", "cover", 20),
        ("jean.col", "cover", 42),
        ("johnson8-2-4.weighted.clq", "clique", 4),
    ],
)
def test_published_values_are_recovered(csm, public_data, tmp_path, name, key, size):
    flags = ["--complement"] if key == "clique" else []
    csm("reduce", "vertex-cover", public_data / "graphs" / name, *flags, "-o", tmp_path / "m.json")
    run = csm("solve", tmp_path / "m.json", "--json")
    assert (run.json["status"], len(run.json[key])) == ("optimal", size)


@pytest.mark.parametrize(
    ("content", "vertices", "edges", "warning"),
    [
        (b"13\nc\np edge 3 4\n\x00\x80\x40", 3, 2, None),
        (b"12\np edge 3 2\n\x00\x80\x40", 3, 2, None),
        ("target,source\nBert,Ann\nBERT,Cy\n", 4, 2, "vertices: 'BERT' and 'Bert'"),
        ("p edge 3 4\ne 1 2\ne 2 3\n", 3, 2, None),
        ("p edge 3 2\ne 1 2 4\ne 2 3 7\n", 3, 2, "weights"),
        ("p edge 4 3\np 1 2\np 2 3\np 3 4\n", 4, 3, None),
        ("%MatrixMarket matrix coordinate pattern symmetric\n5 5 3\n2 1\n3 2\n4 3\n", 5, 3, None),
        ("p tww 3 2\n1 2\n2 3\n", 3, 2, None),
        ("p edge 2 1\nd 2 L2\nv 0.1 0.2\nv 0.3 0.4\nx MAXLENGTH 0.5\ne 1 2\n", 2, 1, None),
        ("*Vertices 4\n*Edges 2\n1 2\n2 3\n", 4, 2, None),
        ('*Network n\n*vertices 3\n1 "a b"\n*Arcslist\n1 2 3\n', 3, 2, "directions"),
    ],
)
def test_dialects(write, content, vertices, edges, warning):
    with pytest.warns(DataWarning, match=warning) if warning else contextlib.nullcontext():
        graph = read_graph(write(content, "graph.txt"))
    assert (len(graph), graph.size()) == (vertices, edges)


def test_a_first_line_that_may_be_the_sizes_is_not_taken_for_an_edge(write):
    path = write("5 4\n1 2\n1 3\n1 4\n1 5\n", "star.txt")
    with pytest.raises(InputError, match="numbers of vertices and edges"):
        read_graph(path)
    assert read_graph(path, "edgelist").size() == 5


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (",source,target\n0,a,b\n1,b,c\n2,c,d\n", ""),
        ('"","from","to"\n"1","a","b"\n"2","b","c"\n"3","c","d"\n', ""),
        (",0,1\n0,a,b\n1,b,c\n2,c,d\n", ""),
        ("Unnamed: 0,u,v\n5,a,b\n7,b,c\n9,c,d\n", ""),
        ("id;Target;weight;Source\n7;b;2;a\n8;c;2;b\n9;d;1;c\n", ""),
        ("\tsource\ttarget\n0\ta\tb\n1\tb\tc\n2\tc\td\n", "the rows' numbers"),
    ],
)
def test_the_header_says_where_the_ends_are(write, text, warning):
    with pytest.warns(DataWarning, match=warning) if warning else contextlib.nullcontext():
        graph = read_graph(write(text))
    assert (list(graph), list(graph.edges)) == (list("abcd"), [("a", "b"), ("b", "c"), ("c", "d")])
