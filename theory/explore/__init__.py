"""Conjectures about choice probabilities: prove them, refute them, fuzz them, map them, find them."""

from theory.explore.by_size.certificate import verify_claim
from theory.explore.counterexample import Counterexample
from theory.explore.discovering.discoverer import discover
from theory.explore.discovering.laws import Discovery, Law
from theory.explore.explorer import explore, smt2_query
from theory.explore.fuzzing.fuzzer import fuzz
from theory.explore.fuzzing.samples import Sample, class_samples
from theory.explore.mapping.implications import ImplicationMap, implication_map
from theory.explore.verdict import Verdict

__all__ = [
    "Counterexample",
    "Discovery",
    "ImplicationMap",
    "Law",
    "Sample",
    "Verdict",
    "class_samples",
    "discover",
    "explore",
    "fuzz",
    "implication_map",
    "smt2_query",
    "verify_claim",
]
