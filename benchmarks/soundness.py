"""Each prover for every size against the search by size, on many seeded conjectures."""

import argparse
import sys
from collections import Counter
from pathlib import Path

from common import header, row

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.conjectures import KINDS, compare

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--claims", type=int, default=500, help="for each prover")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--provers", nargs="+", choices=KINDS, default=list(KINDS))
    chosen = parser.parse_args()
    outcomes = ("proved", "refuted", "open", "disagreed")
    header("prover", *outcomes)
    for prover in chosen.provers:
        tally: Counter[str] = Counter()
        for seed in range(chosen.first_seed, chosen.first_seed + chosen.claims):
            try:
                tally[compare(prover, seed, seconds=2)] += 1
            except AssertionError as disagreement:
                tally["disagreed"] += 1
                print(prover, seed, disagreement, file=sys.stderr)
        row(prover, *(tally[outcome] for outcome in outcomes))
