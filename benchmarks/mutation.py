"""Plant small faults one at a time, and see whether the catalogue or the tests notice each.

The faults are made on the syntax tree. That also reaches the axioms, which are claims in strings and
which the mutation-testing libraries would only replace whole.
"""

import argparse
import ast
import json
import os
import random
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from common import header, row

ROOT = Path(__file__).parents[1]
SURVIVORS = Path(__file__).with_name("survivors.json")
LIMIT_SECONDS = 200  # a fault that makes a check hang is noticed

MODEL = "def-2.2 def-2.3 lem-2.5 lem-2.6 mixed-logit-limit thm-4.1 milp-12 small-sets"
RECOVERY = "thm-3.1 lem-3.3 small-sets thm-3.7-uniqueness"
AXIOM_ENTRIES = (
    "thm-3.7-independence lem-2.6 rem-iia rem-logit lem-3.8 lem-3.9 random-utility "
    "submodular-demand"
)
CONTROLLED = "lem-3.8 random-utility rem-logit rem-iia lem-8.2 submodular-demand lem-3.9"
OF_PROVERS = (
    "theory/logic theory/explore/every_size tests/theory/logic tests/theory/explore/every_size "
    "tests/theory/explore/proving -m 'not left_out'"
)


def _files(*patterns: str) -> str:
    return " ".join(sorted(str(p.relative_to(ROOT)) for each in patterns for p in ROOT.glob(each)))


class Area(NamedTuple):
    files: str
    faults: int
    entries: str
    tests: str


AREAS = {
    "formulas": Area(
        "theory/formulas.py",
        20,
        f"def-2.3 {RECOVERY} shapley em-22 offer-everything thm-4.1",
        "tests/theory/test_model.py tests/theory/auditing",
    ),
    "model": Area(
        "theory/model.py theory/choice_model.py",
        15,
        MODEL,
        "tests/theory/test_model.py tests/csm_workbench/test_model_files.py",
    ),
    "identification": Area(
        "theory/identification.py", 15, RECOVERY, "tests/theory/test_model.py tests/theory/auditing"
    ),
    "axioms": Area(
        "theory/axioms.py theory/classes/logit.py theory/classes/attention.py",
        25,
        AXIOM_ENTRIES,
        "tests/theory/claims",
    ),
    "embeddings": Area(
        "theory/classic.py", 15, "lem-2.5 lem-2.6 mixed-logit-limit", "tests/theory/test_model.py"
    ),
    "formulations": Area(
        "theory/assortment/milp/formulations.py",
        15,
        "milp-12 milp-24",
        "tests/csm_workbench/test_exports.py",
    ),
    "reductions": Area(
        "reductions/vertex_cover.py reductions/independent_set.py reductions/graphs.py",
        20,
        "prop-4.3-claim-1 prop-4.3-claim-2 thm-4.4-claim-1 sharper-bound",
        "tests/reductions",
    ),
    "rules": Area(
        _files("theory/logic/*.py", "theory/logic/rules/*.py"), 25, CONTROLLED, OF_PROVERS
    ),
    "provers": Area(
        _files("theory/logic/searching/*.py", "theory/explore/every_size/*.py"),
        20,
        CONTROLLED,
        OF_PROVERS,
    ),
}

_SWAPS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.Div: ast.Mult, ast.FloorDiv: ast.Mult,
    ast.Pow: ast.Mult, ast.BitOr: ast.BitAnd, ast.BitAnd: ast.BitOr, ast.BitXor: ast.BitAnd,
    ast.LShift: ast.RShift, ast.RShift: ast.LShift, ast.And: ast.Or, ast.Or: ast.And,
    ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt, ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq, ast.In: ast.NotIn, ast.NotIn: ast.In, ast.Is: ast.IsNot, ast.IsNot: ast.Is,
}  # fmt: skip
_NAMES = {
    "all": "any",
    "any": "all",
    "min": "max",
    "max": "min",
    "all_of": "any_of",
    "any_of": "all_of",
}
# Code that only words or displays a result, or sets a limit, is left alone.
_WORDING = {
    "_blocks",
    "__repr__",
    "rests_on",
    "_in_words",
    "_combined",
}


def _sites(node: ast.AST) -> Iterator[ast.AST]:
    is_refusal = isinstance(node, ast.If) and isinstance(node.body[0], ast.Raise)
    is_limit = (
        isinstance(node, ast.Assign)
        and isinstance(node.value, ast.Constant)
        and not node.col_offset
    )
    if is_refusal or is_limit or isinstance(node, ast.Raise | ast.JoinedStr | ast.arg):
        return
    if isinstance(node, ast.FunctionDef) and node.name in _WORDING:
        return
    yield node
    for name, value in ast.iter_fields(node):
        if name not in ("annotation", "returns", "decorator_list"):
            for child in value if isinstance(value, list) else [value]:
                yield from _sites(child) if isinstance(child, ast.AST) else ()


def _variants(node: ast.AST) -> Iterator[str]:
    """The text of an expression with one small change at its top."""
    twin = ast.parse(ast.unparse(node), mode="eval").body if isinstance(node, _CHANGEABLE) else None
    match twin:
        case ast.BinOp() | ast.BoolOp() if type(twin.op) in _SWAPS:
            if isinstance(twin, ast.BoolOp):
                yield ast.unparse(twin.values[0])
            twin.op = _SWAPS[type(twin.op)]()
            yield ast.unparse(twin)
        case ast.Compare():
            twin.ops[0] = _SWAPS[type(twin.ops[0])]()
            yield ast.unparse(twin)
        case ast.UnaryOp():
            yield ast.unparse(twin.operand)
        case ast.Constant(value=bool(truth)):
            yield repr(not truth)
        case ast.Constant(value=int(number)):
            yield repr(number + 1)
        case ast.Constant(value=str(text)) if "(" in text and not text.endswith("."):
            yield from (repr(changed) for _, _, changed in _faults(text) if _is_python(text))
        case ast.Name(id=name) if name in _NAMES:
            yield _NAMES[name]


_CHANGEABLE = ast.BinOp | ast.BoolOp | ast.Compare | ast.UnaryOp | ast.Constant | ast.Name


def _is_python(text: str) -> bool:
    try:
        return bool(ast.parse(text))
    except SyntaxError:
        return False


def _faults(source: str) -> Iterator[tuple[str, str, str]]:
    """Each fault as the old line, the change in words, and the new source."""
    lines = source.encode().splitlines(keepends=True)
    for node in _sites(ast.parse(source)) if _is_python(source) else ():
        for variant in _variants(node):
            before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
            after = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(
                lines[node.end_lineno :]
            )
            changed = f"{before.decode()}({variant}){after.decode()}"
            yield (
                lines[node.lineno - 1].decode().strip(),
                f"{ast.unparse(node)} → {variant}",
                changed,
            )


class Fault(NamedTuple):
    area: str
    file: str
    name: str
    source: str


def sample(seed: int) -> list[Fault]:
    chosen = []
    for title, area in AREAS.items():
        faults = [
            Fault(title, file, f"{Path(file).name}: {line} ⟹ {change}", source)
            for file in area.files.split()
            for line, change, source in _faults((ROOT / file).read_text())
        ]
        # Ranking by name keeps most of the sample as it is when the code changes a little.
        faults.sort(key=lambda fault: random.Random(f"{seed} {fault.name}").random())
        chosen += faults[: area.faults]
    return chosen


def _fails(folder: Path, *arguments: str) -> bool:
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    try:
        run = subprocess.run(
            [sys.executable, *arguments],
            cwd=folder,
            env=environment,
            capture_output=True,
            timeout=LIMIT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return True
    return run.returncode != 0


_CHECK = "import sys, proofs_check; sys.exit(any(proofs_check.check([id]).unexpected for id in sys.argv[1:]))"


def noticed_by(fault: Fault) -> str:
    area = AREAS[fault.area]
    with tempfile.TemporaryDirectory() as place:
        folder = Path(place) / "copy"
        shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "notebooks", "build"))
        (folder / fault.file).write_text(fault.source)
        if _fails(folder, "-c", _CHECK, *area.entries.split()):
            return "catalogue"
        return (
            "tests"
            if _fails(folder, "-m", "pytest", "-xq", *shlex.split(area.tests))
            else "nothing"
        )


def main(seed: int, areas: list[str], jobs: int, only: Path | None) -> int:
    reasons = json.loads(SURVIVORS.read_text())
    faults = [fault for fault in sample(seed) if fault.area in areas]
    faults = [fault for fault in faults if not only or fault.name in only.read_text()]
    by_checks = {(AREAS[area].entries, AREAS[area].tests): area for area in areas}
    files = {area: AREAS[area].files.split()[0] for area in by_checks.values()}
    controls = [
        Fault(area, file, "no fault", (ROOT / file).read_text()) for area, file in files.items()
    ]
    tallies: dict[str, Counter[str]] = {area: Counter() for area in [*areas, "all"]}
    with ThreadPoolExecutor(jobs) as pool:
        for control, outcome in zip(controls, pool.map(noticed_by, controls)):
            if outcome != "nothing":
                sys.exit(f"{control.area}: the {outcome} fail with no fault planted")
        for fault, outcome in zip(faults, pool.map(noticed_by, faults)):
            if outcome == "nothing" and fault.name in reasons:
                outcome = "harmless"
            if outcome != "catalogue":
                print(f"{outcome}: {fault.name}", file=sys.stderr, flush=True)
            for area in (fault.area, "all"):
                tallies[area][outcome] += 1
    outcomes = ("catalogue", "tests", "harmless", "nothing")
    header(
        "area",
        "faults",
        "noticed by the catalogue",
        "only by the tests",
        "give no wrong result",
        "missed",
    )
    for area, tally in tallies.items():
        row(area, tally.total(), *(tally[outcome] for outcome in outcomes))
    return tallies["all"]["nothing"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--areas", nargs="+", choices=AREAS, default=list(AREAS))
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--only", type=Path, help="a log that names the faults to try again")
    chosen = parser.parse_args()
    sys.exit(bool(main(chosen.seed, chosen.areas, chosen.jobs, chosen.only)))
