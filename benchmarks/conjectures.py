"""The explorer beside the plain Z3 encoding, on true and false conjectures, up to n = 8."""

import argparse
from functools import partial

import z3
from common import header, row, timed

from theory.explore import explore
from theory.explore.by_size.plain_query import plain_query
from theory.explore.question import Question
from theory.support.deadline import Deadline, OutOfTime
from theory.support.z3_queries import ask

MAX_N = 8
SYMMETRY, DEFAULT = "symmetric_cannibalization", "default_regularity"
EACH, PAIRS = "for S in subsets(N) for j in S", "for S in subsets(N) for j in S for k in S - {j}"
NAMED = {
    "half": f"all(2 * P(j, S) >= P(j, S - {{k}}) {PAIRS})",
    "share": f"all(len(S) * P(j, S) >= P(j, {{j}}) {EACH})",
    "sixth": f"all(6 * P(j, S) >= P(j, {{j}}) {EACH})",
    "fortieth": f"all(40 * P(j, S) >= P(j, {{j}}) {EACH})",
    "order": f"all(implies(P(j, {{j}}) >= P(k, {{k}}), P(j, S) >= P(k, S)) {PAIRS})",
    "union": "all(1 - P0(S) <= sum(P(j, {j}) for j in S) for S in subsets(N))",
    "marginal": f"all(P(j, S) >= P0(S - {{j}}) - P0(S) {EACH})",
    "recursion": "all(len(S) * P(j, S) == P0(S - {j}) - P0(S)"
    f" + sum(P(j, S - {{k}}) for k in S - {{j}}) {EACH})",
}
CONJECTURES = [
    ([DEFAULT, SYMMETRY], "regularity", True),
    ([DEFAULT, SYMMETRY], "regularity", False),
    ([DEFAULT, SYMMETRY], "diminishing_cannibalization", True),
    ([DEFAULT, SYMMETRY], "diminishing_cannibalization", False),
    (["csm"], "rum", True),
    (["csm"], "half", True),
    (["csm"], "share", True),
    (["csm"], "union", True),
    (["rum"], "regularity", True),
    (["rum"], "submodular_demand", True),
    (["regularity"], "marginal", True),
    ([SYMMETRY], "recursion", True),
    ([SYMMETRY], "weak_stochastic_transitivity", True),
    (["csm"], "sixth", True),
    (["csm"], "sixth", False),
    (["csm"], "fortieth", True),
    (["csm"], "order", True),
    (["csm"], "iia", True),
    (["rum"], "half", True),
    (["rum"], "diminishing_cannibalization", True),
    ([SYMMETRY, "regularity"], DEFAULT, True),
    (["regularity"], "rum", True),
    (["mnl"], SYMMETRY, True),
]


def plain(question: Question, limit: float) -> tuple[int, bool]:
    """The last size that Z3 settles in time with every instance written out, and if it refutes."""
    deadline = Deadline(limit)
    for size in range(1, MAX_N + 1):
        solver = z3.Solver()
        try:
            solver.from_string(plain_query(question, size, deadline, in_cells=True))
        except OutOfTime:
            return size - 1, False
        if (answer := ask(solver, deadline)) is not False:
            return size - (answer is None), bool(answer)
    return MAX_N, False


def main(limit: float) -> None:
    explore("regularity", "rum", max_n=2)  # loads the libraries
    header("assume", "claim", "verdict", "seconds", "plain Z3", "seconds", "ratio")
    for assume, name, all_n in CONJECTURES:
        claim = NAMED.get(name, name)
        verdict, ours = timed(partial(explore, claim, assume, max_n=MAX_N, all_n=all_n))
        (reach, refutes), theirs = timed(partial(plain, Question.parse(claim, assume), limit))
        assert not refutes or (verdict.status, verdict.n) == ("refuted", reach)
        assert refutes or verdict.status != "refuted" or reach < (verdict.n or 0)
        is_finished = refutes or reach == MAX_N
        row(
            " + ".join(text.split("_")[0] for text in assume),
            name.split("_")[0] + ("" if all_n else " (size by size)"),
            f"{verdict.status} {verdict.n or ''}",
            f"{ours:.2f}",
            f"{'refuted' if refutes else 'holds'} {reach}",
            f"{theirs:.2f}",
            f"{'' if is_finished else '> '}{theirs / ours:.1f}",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plain-limit", type=float, default=15)
    main(parser.parse_args().plain_limit)
