"""Linear programs over all mixtures that fit the data as well as the best one."""

from collections.abc import Callable, Sequence

import numpy as np

from empirics.families.base import Pricing, Type
from empirics.mixture import Mixture
from empirics.sales import Array
from theory.support.deadline import Deadline

_SLACK = 1e-6
_BATCH = 60

_Extra = Callable[[Sequence[Type]], tuple[Array, Array]]  # types → costs, entries in further rows


def _entries(values: Array, first: int = 0) -> dict[int, float]:
    return {first + int(row): float(values[row]) for row in np.flatnonzero(values)}


class EqualFits:
    """The mixtures that give every observed cell its best-fitting probability.

    Types enter by column generation. Every such mixture has an average likelihood score of exactly
    1, so adding a large multiple of that score to the duals changes no optimum, and steers the
    search to the few types that can take part.
    """

    def __init__(self, best: Mixture, deadline: Deadline) -> None:
        self._best, self._deadline, self._excess = best, deadline, best.polish()
        self._targets = np.append(best.columns @ best.weights, 1)
        self._likelihood = best.pricing(1).prices
        self._steering = min(1e3, 0.1 * _SLACK / max(self._excess, 1e-12))
        self._useful = dict.fromkeys(best.types)

    def _cells(self, offered: Array) -> Callable[[Sequence[Type]], Array]:
        choices = np.append(np.flatnonzero(offered), len(offered))
        return lambda types: self._best.family.columns(types, offered[None], 0 * choices, choices)

    def _maximize(
        self,
        extra: _Extra,
        offered: Array,
        extra_prices: Callable[[Array], Array],
        targets: Array,
        bonus: float = 0.0,
    ) -> tuple[float, dict[Type, float]]:
        """`targets` are met up to an L1 error. `bonus` is the cost of every type not yet in use."""
        from theory.support.exact_lp import LinearProgram

        best, program, first = self._best, LinearProgram(self._deadline), len(self._targets)
        for target in [*self._targets, *targets]:
            program.add_row(target, {}, target)
        for row, direction in np.ndindex(len(targets), 2):
            program.add_column(-1.0, {first + row: 2.0 * direction - 1})
        columns: dict[Type, int] = {}
        types = list(self._useful)
        while types:
            costs, further = extra(types)
            matrix = np.vstack([best.columns_of(types), np.ones(len(types)), further])
            for type, cost, entries in zip(types, costs, matrix.T):
                columns[type] = program.add_column(float(cost), _entries(entries))
            optimum = program.solve_roughly()
            if bonus and optimum.value > _SLACK:
                break
            duals = np.array([optimum.dual.get(row, 0.0) for row in range(first + len(targets))])
            prices = self._steering * self._likelihood
            prices[best.rows, best.choices] -= duals[: first - 1]
            request = Pricing(
                np.vstack([best.sales.offered, offered]),
                np.vstack([prices, extra_prices(duals[first:])]),
                duals[first - 1] + self._steering - bonus + _SLACK,
                columns,
                _BATCH,
                self._deadline,
            )
            types = [type for type in best.family.search(request).types if type not in columns]
            self._deadline.check()
        weights = {
            t: w for t, column in columns.items() if (w := optimum.primal.get(column, 0)) > 1e-10
        }
        self._useful |= dict.fromkeys(weights)
        return optimum.value, weights

    def nearest(self, offered: Array, point: Array) -> dict[Type, float]:
        """Problem 35: the mixture whose probabilities on one more assortment are nearest a point."""
        cells = self._cells(offered)

        def prices(duals: Array) -> Array:
            row = np.zeros(len(offered) + 1)
            row[np.append(offered, True)] = -duals
            return row

        return self._maximize(
            lambda types: (np.zeros(len(types)), cells(types)), offered, prices, point
        )[1]

    def revenue_range(self, offered: Array, revenues: Array) -> tuple[float, float]:
        """The least and the most that an assortment earns."""
        cells, scale = self._cells(offered), max((revenues * offered).max(), 1e-300)

        def extreme(sign: int) -> float:
            row = sign * np.append(revenues * offered, 0) / scale

            def extra(types: Sequence[Type]) -> tuple[Array, Array]:
                return row[np.append(offered, True)] @ cells(types), np.zeros((0, len(types)))

            return float(
                sign * scale * self._maximize(extra, offered, lambda _: row, np.zeros(0))[0]
            )

        return extreme(-1), extreme(1)

    def is_single(self) -> bool | None:
        """Whether the best fit is the only one. It relies on a search that lists the leading types."""
        best, size = self._best, self._best.family.size
        if self._excess > 1e-8 or best.weights.min() <= _SLACK:
            return None  # the fit is too rough to tell a small weight from none
        used = best.types
        if np.linalg.matrix_rank(np.vstack([best.columns_of(used), np.ones(len(used))])) < len(
            used
        ):
            return False
        support = set(used)

        def extra(types: Sequence[Type]) -> tuple[Array, Array]:
            return np.array([type not in support for type in types]), np.zeros((0, len(types)))

        nothing = np.zeros(size, bool)
        return (
            self._maximize(extra, nothing, lambda _: np.zeros(size + 1), np.zeros(0), 1.0)[0]
            <= _SLACK
        )
