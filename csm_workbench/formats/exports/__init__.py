"""Instances in other solvers' formats."""

from csm_workbench.formats.exports import boolean, linear, smt
from csm_workbench.formats.files import FilePath, ending, write_whole
from theory import InputError, Model
from theory.assortment.milp.formulations import paper_formulation, pattern_formulation
from theory.masks import revenues_of
from theory.support.errors import require_one_of

__all__ = ["export"]

_LINEAR = {".lp": linear.lp_lines, ".mps": linear.mps_lines}
_EXACT = {".smt2": smt.smt_lines, ".wcnf": boolean.wcnf_lines, ".opb": boolean.opb_lines}
_FORMULATIONS = {"paper": paper_formulation, "patterns": pattern_formulation}


def export(model: Model, path: FilePath, *, formulation: str = "paper") -> None:
    """Write an instance as `.lp`, `.mps`, `.smt2`, `.wcnf` or `.opb`, by the ending of the path.

    For LP and MPS, `formulation` is `paper` (formulation 12) or the tighter `patterns`.
    """
    suffix = ending(path)
    if suffix not in {*_LINEAR, *_EXACT}:
        raise InputError(f"{path}: the ending must be one of {', '.join([*_LINEAR, *_EXACT])}")
    require_one_of("--formulation", formulation, _FORMULATIONS)
    if not revenues_of(model):
        raise InputError("the model has no products")
    if suffix in _LINEAR:
        lines = list(_LINEAR[suffix](model, _FORMULATIONS[formulation](model)))
        linear.warn_of_rounding(model)
    else:
        lines = list(_EXACT[suffix](model))
    write_whole(path, "\n".join(lines) + "\n")
