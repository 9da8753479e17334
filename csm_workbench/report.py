"""The catalogue's verdicts as one page that needs no network."""

import io
from importlib.metadata import version

from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import math_to_image

from csm_workbench.formats.files import FilePath
from csm_workbench.pages import svg_address, write_page
from proofs_check import CheckResults
from proofs_check.results import LEFT_OUT, PROVENANCE, RECONSTRUCTED

__all__ = ["write_report"]

_TOOLS = ("csm-workbench", "z3-solver", "sympy", "python-flint", "highspy", "networkx")


def _typeset(formula: str) -> str:
    buffer, font = io.BytesIO(), FontProperties(size=13, math_fontfamily="cm")
    math_to_image("$" + formula.replace(r"\frac", r"\dfrac") + "$", buffer, font, format="svg")
    return svg_address(buffer.getvalue())


def write_report(verdicts: CheckResults, mutants: CheckResults, path: FilePath) -> None:
    """Write the results of `check()` and of `check(mutants=True)` as a self-contained HTML page."""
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
        tools=", ".join(f"{tool} {version(tool)}" for tool in _TOOLS),
    )
