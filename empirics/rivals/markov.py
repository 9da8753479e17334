"""The Markov chain model (Blanchet, Gallego and Goyal, 2016).

A customer arrives at a product or at no purchase, and moves on from any product not on offer. Each
product has a row of logarithms for where it sends them, and the last row is for arrivals.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from empirics.fits import Fit
from empirics.sales import Array, Sales
from theory.support.display import Block, Grid
from theory.universe import Universe


def _shares(logs: Array) -> Array:
    loops = np.diag(np.append(np.full(len(logs) - 1, -np.inf), 0))
    # A way out that never closes keeps the chain's equations well conditioned.
    shares = scipy.special.softmax(logs + loops, axis=1) * (1 - 1e-9)
    shares[:, -1] += 1e-9
    return shares


def _walk(shares: Array, offered: Array) -> tuple[Array, Array, Array]:
    """Which states are passed through, each assortment's system, and the visits to each state."""
    is_passed = np.column_stack([~offered, np.zeros(len(offered), bool)])
    systems = np.eye(len(shares)) - is_passed[:, :, None] * shares
    arrivals = np.broadcast_to(shares[-1, :, None], (len(offered), len(shares), 1))
    return is_passed, systems, np.linalg.solve(systems.transpose(0, 2, 1), arrivals)[..., 0]


class MarkovLikelihood:
    def __init__(self, sales: Sales) -> None:
        self._offered, self._shares = sales.offered, sales.counts / sales.choices

    def __call__(self, logs: Array) -> tuple[float, Array, Array]:
        shares = _shares(logs)
        is_passed, systems, visits = _walk(shares, self._offered)
        visits = np.maximum(visits, 1e-300)
        onward = np.linalg.solve(systems, (self._shares / visits)[..., None])[..., 0]
        leaving = np.where(is_passed, visits, 0)
        leaving[:, -1] = 1
        used = np.maximum(0, shares * (leaving.T @ onward))
        value = float((self._shares * np.log(visits)).sum())
        return value, used, shares * used.sum(axis=1, keepdims=True)


def markov_starts(sales: Sales, count: int, source: np.random.Generator) -> list[Array]:
    base = np.log(sales.counts.sum(axis=0) / sales.choices + 1e-6)
    return [
        base + spread * source.normal(size=(len(base), len(base)))
        for spread in np.linspace(0, 1, count)
    ]


@dataclass(frozen=True, kw_only=True, eq=False)
class MarkovFit(Fit):
    _logs: Array = field(repr=False)

    def _predict(self, offered: Array) -> Array:
        is_passed, _, visits = _walk(_shares(self._logs), offered)
        return np.maximum(visits, 0) * ~is_passed

    @property
    def parameters(self) -> dict[str, Any]:
        """The chances of `arrivals`, and of `transitions` from each product that is not on offer."""
        states = [*self.products, Universe(self.products).label(None)]
        *moves, arrivals = (dict(zip(states, row)) for row in _shares(self._logs).tolist())
        return {"arrivals": arrivals, "transitions": dict(zip(self.products, moves))}

    def _blocks(self) -> list[Block]:
        found = self.parameters
        origins = [("(arrival)", found["arrivals"]), *found["transitions"].items()]
        rows = [[name, *(f"{chance:.3f}" for chance in row.values())] for name, row in origins]
        lead = "Where customers arrive, and where they go from a product that is not on offer:"
        return [*super()._blocks(), lead, Grid(["from", *found["arrivals"]], rows)]
