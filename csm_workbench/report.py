"""The catalogue's verdicts as one page that needs no network."""

import io
import re
from importlib.metadata import version

from markdown_it import MarkdownIt
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import math_to_image

from csm_workbench.formats.files import FilePath
from csm_workbench.pages import embedded, svg_address, write_page
from csm_workbench.plots.reliance import draw_reliance
from proofs_check import CheckResults
from proofs_check.assistant.development import Development
from proofs_check.reliance import SECTIONS, USES, written_argument
from proofs_check.results import LEFT_OUT, MARKS, PROVENANCE, RECONSTRUCTED

__all__ = ["write_report"]

_TOOLS = ("csm-workbench", "z3-solver", "sympy", "python-flint", "highspy", "networkx")
_DEFINITIONS = {
    "N is the set of n products, and 0 stands for no purchase. A model gives each consideration set C "
    "a weight λ(C); the weights are not negative, and sum to 1. Offered the assortment S, a customer "
    "of type C buys uniformly from C ∩ S, or nothing if that is empty (equation 3).": (
        r"P_j(S) = \sum_{C : j \in C \cap S} \frac{\lambda(C)}{|C \cap S|}, \quad "
        r"P_0(S) = \sum_{C : C \cap S = \emptyset} \lambda(C)"
    ),
    "A table is any such list of probabilities, for every S. Its Block–Marschak polynomials are": (
        r"H(i, S) = \sum_{X \supseteq S} (-1)^{|X| - |S|} P_i(X)"
    ),
    "The demand that product k takes from product j is": (
        r"\Delta_k P_j(S) = P_j(S \backslash k) - P_j(S)"
    ),
    "A table has default regularity, and symmetric cannibalization, if for all S and all j ≠ k in S": (
        r"H(0, S) \geq 0, \quad \Delta_k P_j(S) = \Delta_j P_k(S)"
    ),
    "With revenues that are not negative, an assortment earns the following, and OPT is the most that "
    "any earns. A block is a largest group of products that lie in the same sets of positive weight.": (
        r"\mathrm{Rev}(S) = \sum_{j \in S} r_j P_j(S)"
    ),
    "Vertex cover: each vertex is a product of revenue 1, and a further product z earns 3. Each edge is "
    "a type of weight L, and each vertex with z a type of weight wL. τ is the size of a smallest cover.": (
        r"0 < w < 1, \quad L = \frac{1}{|E| + w|V|}"
    ),
    "Independent set: the vertices 1 to n are the products. The type of i considers i and its "
    "neighbours below i. α is the size of a largest independent set.": (
        r"r_i = \frac{n^{2i}}{a}, \quad \lambda(C_i) = \frac{1}{r_i}, \quad "
        r"\frac{1}{a} = \sum_{i=1}^{n} n^{-2i}"
    ),
    "The harmonic numbers are": r"\mathrm{Harm}(m) = 1 + \frac{1}{2} + \ldots + \frac{1}{m}",
}


def _typeset(formula: str) -> str:
    buffer, font = io.BytesIO(), FontProperties(size=13, math_fontfamily="cm")
    math_to_image("$" + formula.replace(r"\frac", r"\dfrac") + "$", buffer, font, format="svg")
    return svg_address(buffer.getvalue())


def _as_html(markdown: str) -> str:
    """Links to the rest of the manual would lead nowhere."""
    return str(MarkdownIt("js-default").render(re.sub(r"\[([^]]+)\]\([^)]*\)", r"\1", markdown)))


def write_report(verdicts: CheckResults, mutants: CheckResults, path: FilePath) -> None:
    """Write the results of `check()` and of `check(mutants=True)` as a self-contained HTML page.

    >>> from proofs_check import check
    >>> write_report(check(["lem-8.1"]), check(["lem-8.1"], mutants=True), "report.html")
    """
    graph = draw_reliance(verdicts)
    cited = (title for r in verdicts.results if r.rests_on for title in SECTIONS.get(r.id, ()))
    write_page(
        path,
        "report.jinja",
        results=verdicts.results,
        mutants=mutants.results,
        unexpected=verdicts.unexpected + mutants.unexpected,
        provenance=PROVENANCE,
        reconstructed=RECONSTRUCTED,
        left_out=LEFT_OUT,
        typeset=_typeset,
        definitions=_DEFINITIONS,
        marks=MARKS,
        graph=graph and embedded(graph),
        uses=USES,
        sections=SECTIONS,
        arguments={title: _as_html(written_argument(title)) for title in dict.fromkeys(cited)},
        coq_definitions=Development().definitions,
        tools=", ".join(f"{tool} {version(tool)}" for tool in _TOOLS),
    )
