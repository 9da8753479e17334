"""`csm explore`, `csm fuzz` and `csm map`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from csm_workbench.cli.common import (
    AxiomFile,
    Exit,
    Json,
    Latex,
    Seed,
    TimeLimit,
    example,
    finish,
    own_axioms,
    progress,
    writable,
)
from csm_workbench.cli.coq import Coq, CoqFolder, require_coq_first, unless_rejected

if TYPE_CHECKING:
    from theory.explore import Verdict

commands = typer.Typer()

Claim = Annotated[
    list[str],
    typer.Option(metavar="C", help="An axiom's name, or an expression. If repeated, all of them."),
]
Assume = Annotated[
    list[str] | None,
    typer.Option(
        metavar="A", help="A claim, or a class: csm, rum, mnl, attention or your own. Repeatable."
    ),
]
MaxN = Annotated[int, typer.Option(metavar="N", help="The largest number of products.")]
Instance = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="MODEL", help="Save a counterexample that is a model."),
]

_EXITS = {"refuted": Exit.REFUTED, "unknown": Exit.UNDECIDED, "vacuous": Exit.UNDECIDED}


def _save_instance(verdict: "Verdict", path: Path) -> None:
    from csm_workbench import write_model
    from theory import InputError

    if not (verdict.counterexample and verdict.counterexample.model):
        raise InputError("that takes a counterexample that is a consideration set model")
    write_model(verdict.counterexample.model, path)


def _save_certificate(verdict: "Verdict", path: Path) -> None:
    from csm_workbench.formats.json_files import write_json
    from theory import InputError

    if not verdict.certificate:
        raise InputError("a certificate takes a claim that holds by linear inequalities alone")
    write_json(path, dict(verdict.certificate))


@commands.command(epilog=example("csm explore --assume csm --claim regularity --explain"))
def explore(
    claim: Claim,
    assume: Assume = None,
    max_n: MaxN = 5,
    axioms: AxiomFile = None,
    all_n: Annotated[bool, typer.Option(help="Try the proof for every n.")] = True,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save Farkas multipliers for `csm verify`.")
    ] = None,
    smt2: Annotated[
        Path | None, typer.Option("--smt2", metavar="FILE", help="Save the query in SMT-LIB.")
    ] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Print the proof.")] = False,
    coq: Coq = False,
    coq_folder: CoqFolder = None,
    output: Instance = None,
    time_limit: TimeLimit = 60,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Prove a claim, or find its smallest counterexample."""
    from csm_workbench.formats.files import write_whole
    from theory import explore as library

    writable(certificate, smt2, output, unlike=[axioms])
    if coq or coq_folder:
        require_coq_first(coq_folder)
    with progress("exploring") as update:
        verdict = library.explore(
            claim,
            assume or (),
            max_n=max_n,
            time_limit=time_limit,
            axioms=own_axioms(axioms),
            all_n=all_n,
            certify=certificate is not None,
            explain=explain,
            progress=lambda size: update(size - 1, max_n, f"n = {size}"),
        )
    status = _EXITS.get(verdict.status, Exit.DONE)
    if coq or coq_folder:
        from proofs_check import confirm_in_coq

        with progress("asking Coq"):
            verdict = confirm_in_coq(verdict, coq_folder)
        status = unless_rejected(status, [verdict])
    finish(
        verdict,
        as_json,
        as_latex,
        status,
        (
            smt2,
            lambda path: write_whole(path, library.smt2_query(verdict, time_limit=time_limit)),
        ),
        (certificate, partial(_save_certificate, verdict)),
        (output, partial(_save_instance, verdict)),
    )


@commands.command(epilog=example("csm fuzz --assume csm --claim submodular_demand --max-n 40"))
def fuzz(
    claim: Claim,
    assume: Assume = None,
    max_n: MaxN = 7,
    samples: Annotated[int, typer.Option(metavar="COUNT", help="How many to draw.")] = 300,
    axioms: AxiomFile = None,
    output: Instance = None,
    seed: Seed = 0,
    time_limit: TimeLimit = 60,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Test a claim on random tables and models. The best verdict is `tested`."""
    from theory import explore as library

    writable(output, unlike=[axioms])
    with progress("fuzzing"):
        verdict = library.fuzz(
            claim,
            assume or (),
            max_n=max_n,
            samples=samples,
            seed=seed,
            time_limit=time_limit,
            axioms=own_axioms(axioms),
        )
    status = _EXITS.get(verdict.status, Exit.DONE)
    finish(verdict, as_json, as_latex, status, (output, partial(_save_instance, verdict)))


@commands.command("map", epilog=example("csm map --diagram map.svg", "csm map csm rum regularity"))
def map_implications(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Axioms; by default all but attention."),
    ] = None,
    axioms: AxiomFile = None,
    max_n: MaxN = 4,
    pairs: Annotated[bool, typer.Option(help="Also assume two axioms at a time.")] = True,
    diagram: Annotated[
        Path | None,
        typer.Option("--diagram", "-o", metavar="FILE", help="Draw it: svg, png or pdf."),
    ] = None,
    coq: Coq = False,
    coq_folder: CoqFolder = None,
    time_limit: TimeLimit = 300,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Settle which axioms imply which. --json has a counterexample for each missing arrow."""
    from csm_workbench import draw_map
    from csm_workbench.plots import require_picture, save_picture
    from theory.explore import implication_map

    require_picture(diagram)
    if coq or coq_folder:
        require_coq_first(coq_folder)
    with progress("mapping") as update:
        found = implication_map(
            names or None,
            axioms=own_axioms(axioms),
            max_n=max_n,
            pairs=pairs,
            time_limit=time_limit,
            progress=update,
        )
    is_open = any(verdict.status == "unknown" for verdict in found.implications)
    status = Exit.UNDECIDED if is_open else Exit.DONE
    if coq or coq_folder:
        from proofs_check import confirm_in_coq

        with progress("asking Coq"):
            found = confirm_in_coq(found, coq_folder)
        status = unless_rejected(status, found.implications)
    picture = (diagram, lambda path: save_picture(draw_map(found), path))
    finish(found, as_json, as_latex, status, picture)
