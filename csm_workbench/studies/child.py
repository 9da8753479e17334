"""The process of one run. It finds its task in the folder that it is given, and answers there."""

import json
import pickle
import random
import sys
import time
from pathlib import Path
from typing import Any

from csm_workbench.studies.solvers import SOLVERS, Answer, Limits
from theory import InputError, Model
from theory.masks import universe_of
from theory.support.exact import Scalar

TASK, STARTED, RESULT = "task.pickle", "started", "result.json"


def _warm_up(name: str, limits: Limits) -> None:
    """Load a built-in solver's libraries and compiled code before the clock starts."""
    source, names = random.Random(0), [str(number) for number in range(30 if name == "csm" else 14)]
    sets = [(source.sample(names, 3), f"1/{4 * len(names)}") for _ in range(4 * len(names))]
    model = Model(names, sets, {product: source.randint(80, 100) for product in names})
    SOLVERS[name](model, Limits(120 if name in ("csm", "z3") else 0.1, limits.memory_mb, 1, 0))


def _bound(value: Scalar) -> float | None:
    try:
        return None if value is None or abs(float(value)) == float("inf") else float(value)
    except OverflowError:
        return None


def main(folder: Path) -> None:
    result: dict[str, Any]
    try:
        with (folder / TASK).open("rb") as task:
            sys.path.extend(pickle.load(task))
            name, solver, model, limits = pickle.load(task)
        if name in SOLVERS:
            _warm_up(name, limits)
        (folder / STARTED).touch()
        start = time.perf_counter()
        try:
            answer = solver(model, limits)
        except InputError as refusal:
            (folder / RESULT).write_text(json.dumps({"failure": "refused", "error": str(refusal)}))
            return
        answer = answer if isinstance(answer, Answer) else Answer(answer)
        names = answer.assortment
        result = {
            "assortment": None
            if names is None
            else universe_of(model).ordered(universe_of(model).checked(names)),
            "seconds": time.perf_counter() - start,
            "is_final": bool(answer.is_final),
            "upper_bound": _bound(answer.upper_bound),
            "relative_gap": _bound(answer.relative_gap),
            "absolute_gap": _bound(answer.absolute_gap),
        }
    except Exception as error:
        result = {"error": f"{type(error).__name__}: {error}"[:300]}
    (folder / RESULT).write_text(json.dumps(result))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
