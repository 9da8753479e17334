"""Mixed-integer linear programs as plain data, for solvers, file writers and the catalogue."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

Rational = Fraction | int

_LARGEST_ACCEPTED, _LARGEST_SCALED = 10**9, 10**6


@dataclass(frozen=True)
class Row:
    coefficients: Mapping[int, Rational]
    relation: Literal["<=", "="]
    limit: Rational


def _scaled(row: Row) -> Row:
    largest = max((max(f, -f) for f in row.coefficients.values()), default=0)
    if largest <= _LARGEST_ACCEPTED:
        return row
    divisor = 1 << int(largest // _LARGEST_SCALED).bit_length()
    coefficients = {column: Fraction(f, divisor) for column, f in row.coefficients.items()}
    return Row(coefficients, row.relation, Fraction(row.limit, divisor))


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

    def rows_for_floats(self) -> list[Row]:
        """The rows, with any that floating-point solvers would refuse divided by a power of two."""
        return [_scaled(row) for row in self.rows]

    def at_most(self, coefficients: Mapping[int, Rational], limit: Rational) -> None:
        self.rows.append(Row(coefficients, "<=", limit))

    def equal(self, coefficients: Mapping[int, Rational], limit: Rational) -> None:
        self.rows.append(Row(coefficients, "=", limit))
