"""One Newton step for the weights of a mixture."""

import numpy as np
import scipy

from empirics.sales import Array
from theory.support.deadline import Deadline

_RIDGE = 1e-11
_ENTERING = 60


def _solved(matrix: Array, target: Array) -> Array:
    try:
        return scipy.linalg.cho_solve(
            scipy.linalg.cho_factor(matrix, check_finite=False), target, check_finite=False
        )
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(matrix, target, rcond=None)[0]


def nonnegative_minimum(curvature: Array, slope: Array, start: Array, deadline: Deadline) -> Array:
    """The x ≥ 0 that minimizes ½·dᵀ·curvature·d + slope·d, where d = x − start, by active sets."""
    point, is_free = start.copy(), start > 0
    is_barred = np.zeros(len(start), bool)  # entered, and left again with no progress made
    for _ in range(10 * len(start) + 10):
        gradient, free = slope + curvature @ (point - start), np.flatnonzero(is_free)
        step = -_solved(curvature[np.ix_(free, free)], gradient[free]) if len(free) else np.zeros(0)
        room = np.where(step < 0, point[free] / np.maximum(-step, 1e-300), np.inf)
        length = min(1.0, room.min(initial=1.0))
        point[free] = np.maximum(0, point[free] + length * step)
        if deadline.expired:
            break
        if length < 1:
            leaving = free[room <= length]
            point[leaving], is_free[leaving], is_barred[leaving] = 0, False, True
            continue
        gradient = slope + curvature @ (point - start)
        wanting = np.flatnonzero(~is_free & ~is_barred & (gradient < -1e-13))
        if not len(wanting):
            break
        is_free[wanting[np.argsort(gradient[wanting])[:_ENTERING]]] = True
    return point


def newton_step(columns: Array, shares: Array, weights: Array, deadline: Deadline) -> Array:
    """Better weights for Σ shares·log(columns·weights).

    Subtracting the total weight from that objective makes the weights sum to 1 at its maximum,
    which leaves only their signs to constrain.
    """
    fitted = columns @ weights
    scaled = columns * (np.sqrt(shares) / fitted)[:, None]
    curvature, slope = scaled.T @ scaled, 1 - np.sqrt(shares) @ scaled
    curvature[np.diag_indices_from(curvature)] *= 1 + _RIDGE
    curvature[np.diag_indices_from(curvature)] += _RIDGE
    direction = nonnegative_minimum(curvature, slope, weights, deadline) - weights
    change = columns @ direction / fitted
    # A probability that falls too far in one step recovers only by doubling.
    length = min(1.0, 0.95 / max(1e-300, -change.min()))
    for _ in range(40):
        gain = shares @ np.log1p(length * change) - length * direction.sum()
        if gain >= -0.1 * length * (slope @ direction):
            moved = np.maximum(0, weights + length * direction)
            return moved / moved.sum()
        length /= 2
    return weights
