"""Mixed-integer linear programs as plain data, for solvers, file writers and the catalogue."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

Rational = Fraction | int


@dataclass(frozen=True)
class Row:
    coefficients: Mapping[int, Rational]
    relation: Literal["<=", "="]
    limit: Rational


@dataclass
class LinearModel:
    """A maximization over variables between 0 and 1. The binary variables come first."""

    names: list[str] = field(default_factory=list)
    objective: list[Rational] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    binaries: int = 0

    @classmethod
    def over_products(cls, size: int) -> "LinearModel":
        """A program with a binary variable for each product, and nothing else yet."""
        return cls([f"x{number}" for number in range(1, size + 1)], [0] * size, [], size)

    def variable(self, name: str, gain: Rational = 0) -> int:
        self.names.append(name)
        self.objective.append(gain)
        return len(self.names) - 1

    def at_most(self, coefficients: Mapping[int, Rational], limit: Rational) -> None:
        self.rows.append(Row(coefficients, "<=", limit))

    def equal(self, coefficients: Mapping[int, Rational], limit: Rational) -> None:
        self.rows.append(Row(coefficients, "=", limit))
