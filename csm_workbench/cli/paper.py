"""`csm check`."""

from pathlib import Path
from typing import Annotated

import typer

from csm_workbench.cli.common import (
    Exit,
    Json,
    Latex,
    Scheduler,
    TimeLimit,
    example,
    finish,
    progress,
    writable,
)

commands = typer.Typer()


@commands.command(
    epilog=example("csm check --coq", "csm check thm-3.1 lem-3.8 --report report.html")
)
def check(
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="Statements; by default all.")
    ] = None,
    deep: Annotated[bool, typer.Option("--deep", help="Go to larger sizes (minutes).")] = False,
    mutants: Annotated[
        bool, typer.Option("--mutants", help="Check the false variants, which must be refuted.")
    ] = False,
    coq: Annotated[
        bool, typer.Option("--coq", help="Have Coq check the proofs for every n, too.")
    ] = False,
    only_list: Annotated[
        bool, typer.Option("--list", help="Print the ids and titles, and run nothing.")
    ] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write an HTML page, with the mutants.")
    ] = None,
    scheduler: Scheduler = None,
    time_limit: TimeLimit = None,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Check the paper's statements, and say how and how far."""
    from concurrent.futures import ThreadPoolExecutor

    from theory.support.supervision.pool import prepare_worker

    if not (only_list or scheduler):
        prepare_worker("proofs_check")
    import csm_workbench
    import proofs_check
    from csm_workbench.workers import worker_pool
    from proofs_check.runner import listing
    from theory import Status
    from theory.support.cores import available_cores
    from theory.support.deadline import Deadline, interruptible

    if only_list:
        finish(listing(ids or ()), as_json, as_latex)
    writable(report, ending=".html")
    # Each check has a process of its own, so threads are enough to keep every core busy.
    pool = worker_pool(scheduler) if scheduler else ThreadPoolExecutor(available_cores())
    deadline, outcomes = Deadline(time_limit), {}
    with pool as executor, progress("checking") as update, interruptible(deadline):
        for kind in (False, True) if report else (mutants,):
            outcomes[kind] = proofs_check.check(
                ids or (),
                deep=deep,
                mutants=kind,
                coq=coq,
                time_limit=deadline.remaining,
                executor=executor,
                progress=update,
            )
    results = outcomes[mutants]
    surprises = [result for outcome in outcomes.values() for result in outcome.unexpected]
    is_wrong = any(result.has_failed or result.status is not Status.UNKNOWN for result in surprises)
    status = Exit.REFUTED if is_wrong else Exit.UNDECIDED
    page = (report, lambda path: csm_workbench.write_report(outcomes[False], outcomes[True], path))
    finish(results, as_json, as_latex, status if surprises else Exit.DONE, page)
