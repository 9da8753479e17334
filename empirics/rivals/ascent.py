"""Maximizing a likelihood whose parameters are rows of shares: EM from several starts, then L-BFGS."""

from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np
import scipy

from empirics.sales import Array
from theory.support.deadline import Deadline, OutOfTime

_EM_STEPS = 60
_POLISHED = 2
_QUASI_NEWTON_STEPS = 1500
_LIMIT = 25.0  # on the logarithms, for shares that the data push to zero


class Likelihood(Protocol):
    def __call__(self, logs: Array) -> tuple[float, Array, Array]:
        """The log-likelihood per choice, and how much each share was used and was expected to be.

        The gradient in `logs` is the first array less the second, and their ratio is an EM step.
        """


class Ascent:
    def __init__(
        self,
        likelihood: Likelihood,
        deadline: Deadline,
        progress: Callable[[float, float], None] | None,
    ) -> None:
        self._likelihood, self._deadline, self._progress = likelihood, deadline, progress
        self.value, self.logs = -np.inf, np.zeros(0)
        self.trace: list[tuple[float, float]] = []

    def _evaluate(self, logs: Array) -> tuple[float, Array, Array]:
        value, used, expected = self._likelihood(logs)
        if value > self.value:
            self.value, self.logs = value, logs.copy()
            self.trace.append((self._deadline.elapsed, value))
            if self._progress:
                self._progress(value, np.inf)
        self._deadline.check()
        return value, used, expected

    def _by_em(self, logs: Array) -> tuple[float, Array]:
        for _ in range(_EM_STEPS):
            value, used, expected = self._evaluate(logs)
            logs = (logs + np.log((used + 1e-15) / (expected + 1e-15))).clip(-_LIMIT, _LIMIT)
        return value, logs

    def run(self, starts: Iterable[Array]) -> None:
        try:
            for _, logs in sorted(map(self._by_em, starts), key=lambda end: -end[0])[:_POLISHED]:
                self._polish(logs)
        except OutOfTime:
            return

    def _polish(self, logs: Array) -> None:
        def loss(flat: Array) -> tuple[float, Array]:
            value, used, expected = self._evaluate(flat.reshape(logs.shape))
            return -value, (expected - used).ravel()

        options = {"maxiter": _QUASI_NEWTON_STEPS, "ftol": 1e-13, "gtol": 1e-9, "maxcor": 20}
        bounds = [(-_LIMIT, _LIMIT)] * logs.size
        scipy.optimize.minimize(
            loss, logs.ravel(), jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
