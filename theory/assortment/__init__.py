"""Optimal assortments, with certificates."""

from theory.assortment.heuristics import HEURISTICS
from theory.assortment.solution import Solution
from theory.assortment.solver import blocks, solve
from theory.assortment.trusted.certificate import verify_solution

__all__ = ["HEURISTICS", "Solution", "blocks", "solve", "verify_solution"]
