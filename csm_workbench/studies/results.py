"""The runs of a study, and their CSV file."""

import csv
import io
import json
from collections.abc import Iterable
from dataclasses import dataclass, fields
from fractions import Fraction
from pathlib import Path
from typing import Any

from csm_workbench.formats.files import write_whole
from theory import InputError
from theory.support.display import Block, Displayable, Grid
from theory.support.exact import exact, exact_text

__all__ = ["Run", "Study"]

_FAILURES = ("invalid", "time-limit", "memory-limit", "crashed", "refused")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


@dataclass(frozen=True)
class Run:
    """One solver on one instance.

    Attributes
    ----------
    status
        What the solver claimed: `optimal`, `feasible`, `infeasible` or `unknown`. Or how it failed:
        `invalid` (the assortment breaks a constraint), `time-limit`, `memory-limit`, `crashed`, or
        `refused` (the solver cannot hold the model).
    revenue
        Of the assortment, evaluated again exactly.
    false_claim
        The solver claimed a final answer, and its own assortment is invalid, or a known one beats
        it by more than its stated gaps.
    settings
        The instance's digest and the limits; a study resumes a run only if they are the same.
    relative_gap, absolute_gap
        How near its bound the solver says that it stops.
    within_gap
        A known assortment beats the final answer, but by no more than that.
    """

    instance: str
    solver: str
    status: str
    false_claim: bool
    seconds: float
    memory_mb: float
    revenue: Fraction | None
    upper_bound: float | None
    assortment: tuple[str, ...] | None
    note: str
    settings: str
    relative_gap: float | None = None
    absolute_gap: float | None = None
    within_gap: bool = False

    @property
    def is_solved(self) -> bool:
        return self.status in ("optimal", "infeasible") and not self.false_claim

    @property
    def outcome(self) -> str:
        if self.false_claim:
            return f"false claim of {self.status}"
        return "not optimal, but within its stated gap" if self.within_gap else self.status

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "revenue": None if self.revenue is None else exact_text(self.revenue),
            "assortment": None if self.assortment is None else list(self.assortment),
        }


@dataclass(frozen=True)
class Study(Displayable):
    """Every run, by instance and then by solver."""

    runs: tuple[Run, ...]

    @property
    def solvers(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(run.solver for run in self.runs))

    def shortfalls(self, solver: str) -> list[float]:
        """For each instance with an assortment, the share by which the solver misses the best run."""
        best: dict[str, Fraction] = {}
        for run in self.runs:
            best[run.instance] = max(
                best.get(run.instance, Fraction(0)), run.revenue or Fraction(0)
            )
        own = (run for run in self.runs if run.solver == solver and best[run.instance])
        return [float(1 - (run.revenue or 0) / best[run.instance]) for run in own]

    def to_dict(self) -> dict[str, Any]:
        return {"runs": [run.to_dict() for run in self.runs]}

    def _blocks(self) -> list[Block]:
        rows = []
        for solver in self.solvers:
            runs = [run for run in self.runs if run.solver == solver]
            failed = sum(run.status in _FAILURES for run in runs)
            counts = [
                sum(run.is_solved for run in runs),
                sum(run.within_gap for run in runs),
                sum(run.false_claim for run in runs),
                failed,
            ]
            worst = f"{100 * max(self.shortfalls(solver), default=0):.3g}%"
            rows.append(
                [
                    solver,
                    str(len(runs)),
                    *map(str, counts),
                    worst,
                    f"{sum(r.seconds for r in runs):.2f}",
                ]
            )
        header = [
            "solver",
            "runs",
            "solved",
            "only within gap",
            "false claims",
            "failed",
            "worst shortfall",
            "seconds",
        ]
        blocks: list[Block] = [Grid(header, rows)]
        for run in self.runs:
            if run.false_claim or run.within_gap or run.note:
                blocks.append(f"{run.solver} on {run.instance}: {run.outcome}. {run.note}".strip())
        return blocks


def _cell(value: Any) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str):
        return "'" + value if value.startswith(_FORMULA_STARTS) else value
    return "" if value is None else json.dumps(value)


def write_runs(path: Path, runs: Iterable[Run]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(field.name for field in fields(Run))
    writer.writerows(map(_cell, run.to_dict().values()) for run in runs)
    write_whole(path, text.getvalue())


def _run(row: dict[str, str]) -> Run:
    cells: dict[str, Any] = {key: text.removeprefix("'") for key, text in row.items()}
    for key in ("false_claim", "seconds", "memory_mb", "upper_bound", "assortment"):
        cells[key] = json.loads(cells[key] or "null")
    for key in cells.keys() & {"relative_gap", "absolute_gap", "within_gap"}:  # not in older files
        cells[key] = json.loads(cells[key] or "null")
    cells["assortment"] = None if cells["assortment"] is None else tuple(cells["assortment"])
    cells["revenue"] = exact(cells["revenue"]) if cells["revenue"] else None
    return Run(**cells)


def read_runs(path: Path) -> list[Run]:
    if not path.exists():
        return []
    earlier = csv.field_size_limit(2**31 - 1)
    try:
        text = path.read_bytes().decode()
        whole_lines = text[: text.rfind("\n") + 1]  # a torn last row is run again
        return [_run(row) for row in csv.DictReader(io.StringIO(whole_lines, newline=""))]
    except (AttributeError, KeyError, OSError, TypeError, ValueError, csv.Error):
        raise InputError(
            f"{path} is not a study's results; move it, or choose another folder"
        ) from None
    finally:
        csv.field_size_limit(earlier)
