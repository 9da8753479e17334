"""The report needs nothing else, and diagrams keep their arrows clear of their boxes."""

import html
import re

import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.transforms import Bbox

from csm_workbench import write_report
from csm_workbench.plots.implications import conjunctions
from csm_workbench.plots.layers import Box, draw_layers
from proofs_check import CATALOGUE, check
from proofs_check.reliance import SECTIONS, USES, written_argument
from theory.explore import implication_map


def test_what_statements_rest_on_exists_and_goes_in_no_circle():
    graph = nx.DiGraph(USES)
    assert {*graph, *SECTIONS} <= set(CATALOGUE)
    assert nx.is_directed_acyclic_graph(graph)
    assert all(written_argument(title) for titles in SECTIONS.values() for title in titles)


def test_the_report_has_its_arguments_its_coq_statements_and_readable_witnesses(tmp_path):
    ids = ["thm-3.7-sufficiency", "id-alternating"]
    write_report(check(ids), check(ids, mutants=True), tmp_path / "report.html")
    page = html.unescape((tmp_path / "report.html").read_text())
    assert page.index("Definitions") < page.index("Summary") < page.index("What rests on what")
    assert "<em>pairwise step</em>" in page
    assert CATALOGUE[ids[0]].coq_source in page
    assert "Definition default_regularity" in page
    assert "P0({a, b}) = " in page
    assert not re.search(r"\bp_\d", page)
    assert all(link.startswith("#") for link in re.findall(r'href="([^"]*)', page))


def test_the_map_shows_theorem_3_7_and_no_stronger_pair():
    names = ["csm", "rum", "default_regularity", "symmetric_cannibalization"]
    found = implication_map(names, max_n=3)
    assert found.verdict(names[1::2], "csm").status == "proved"
    assert conjunctions(found, "csm") == [tuple(names[2:])]


@settings(max_examples=20)
@given(st.sets(st.permutations(range(7)).map(lambda order: tuple(order[:2])), max_size=12))
def test_no_arrow_crosses_a_box(arrows):
    axes = Figure().add_subplot()
    boxes = {node: Box("word " * (node + 1), "white") for node in range(7)}
    draw_layers(axes, boxes, dict.fromkeys(arrows, "-"))
    insides = [
        Bbox.from_bounds(p.get_x(), p.get_y(), p.get_width(), p.get_height()).padded(-0.01)
        for p in axes.patches
        if isinstance(p, FancyBboxPatch)
    ]
    paths = [p._path_original for p in axes.patches if isinstance(p, FancyArrowPatch)]
    assert len(paths) == len(arrows)
    assert not any(path.intersects_bbox(box, filled=False) for path in paths for box in insides)
    assert all(box.count_overlaps(insides) == 1 for box in insides)
