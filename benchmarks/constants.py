"""Best constants: known values, the loss of revenue-ordered assortments, and generated claims."""

import argparse
import sys
from collections import Counter
from fractions import Fraction
from functools import partial
from pathlib import Path

from common import header, row, timed

from theory import define
from theory.assortment import HEURISTICS, solve
from theory.explore import explore, sharpen

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests import best_constants as plain

TOP = define(plain.TOP)


def known() -> None:
    header("claim", "exact, and as expected, to n", "formula", "verdict", "s")
    for name, (goal, claim, value, formula) in plain.KNOWN.items():
        found, seconds = timed(partial(sharpen, claim, "csm", max_n=6, **{goal: "c"}))
        wrong = (s.n for s in found.sizes if not s.lower == s.upper == value(s.n))
        assert found.formula == formula
        row(name, next(wrong, 7) - 1, f"`{found.formula}`", found.status, f"{seconds:.1f}")


def dearest_first(limit: float) -> None:
    found, seconds = timed(
        lambda: sharpen(
            plain.DEAREST_FIRST, "csm", least="c", max_n=8, time_limit=limit, axioms=TOP
        )
    )
    header(
        "n", "lower", "upper", "result", "saved instance, by exhaustive search", "below the list"
    )
    for size in found.sizes:
        shown = ["-", "-"]
        if size.witness:
            model, listed = size.witness.model, plain.DEAREST_FIRST_LOSES[size.n]
            ordered = model.revenue(HEURISTICS["revenue-ordered"](model))
            loss = solve(model, "exhaustive").revenue / ordered
            assert loss == size.witness_value == plain.loss_of_dearest_first(model)
            shown = [f"{float(loss):.6f}", f"{float(1 - loss / listed):.4%}"]
        row(size.n, size.lower or "-", size.upper or "-", size.summary, *shown)
    print(f"\nAll sizes: {seconds:.0f} s.")


def linear(seed: int) -> str:
    kind, goal, left, right = plain.linear_claim(seed)
    found = sharpen(
        plain.linear_text(goal, left, right), kind, max_n=4, time_limit=10, **{goal: "c"}
    )
    if any(size.kind == "bounds" for size in found.sizes):
        return "open"
    expected = [plain.by_enumeration(kind, goal, left, right, n) for n in range(1, 5)]
    if list(map(plain.as_enumerated, found.sizes)) != expected:
        return "disagreed"
    return "agreed on a value" if found.sizes[-1].kind == "exact" else "agreed on no best value"


def with_revenues(seed: int) -> str:
    """Python evaluates the witness, and Z3 looks for a table beyond the upper bound."""
    claim = plain.revenue_claim(seed)
    size = sharpen(claim, "csm", least="c", max_n=3, time_limit=3, axioms=TOP).sizes[-1]
    if size.witness and size.witness.model:
        model, value = size.witness.model, size.witness_value
        words = plain.words(model.products, plain.mixture(model.types), model.revenues)
        if eval(claim, words | {"c": 10**50 if value is None else value - Fraction(1, 10**50)}):
            return "disagreed"
    if size.upper is None:
        return "open" if size.kind == "bounds" else "agreed on no best value"
    filled = "len(N) < 3 or " + claim.replace("c *", f"({size.upper}) *")
    status = explore(filled, "csm", max_n=3, all_n=False, axioms=TOP, time_limit=3).status
    if status == "refuted":
        return "disagreed"
    return "agreed on a value" if (status, size.kind) == ("holds", "exact") else "open"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parts = ["known", "dearest", "linear", "revenues"]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--time-limit", type=float, default=60, help="for the dearest products")
    parser.add_argument(
        "--claims", type=int, default=200, help="linear; a fifth as many with revenues"
    )
    parser.add_argument("--first-seed", type=int, default=7000)
    chosen = parser.parse_args()
    if "known" in chosen.parts:
        known()
    if "dearest" in chosen.parts:
        dearest_first(chosen.time_limit)
    outcomes = ("agreed on a value", "agreed on no best value", "open", "disagreed")
    generated = [("linear", linear, chosen.claims), ("revenues", with_revenues, chosen.claims // 5)]
    if generated := [each for each in generated if each[0] in chosen.parts]:
        header("generated claims", *outcomes)
    for name, compare, count in generated:
        answers = {
            seed: compare(seed) for seed in range(chosen.first_seed, chosen.first_seed + count)
        }
        row(name, *map(Counter(answers.values()).__getitem__, outcomes))
        if wrong := [seed for seed, answer in answers.items() if answer == "disagreed"]:
            sys.exit(f"disagreed at the seeds {wrong}")
