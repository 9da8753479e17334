"""Adjacency decomposition: walk from facet to neighbouring facet, visiting one of each orbit.

The facets of a cone are connected through their ridges, so the walk finds them all.

References
----------
Bremner, Dutour Sikirić and Schürmann, "Polyhedral representation conversion up to symmetries" (2009).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from theory.support.deadline import Deadline, OutOfTime
from theory.support.errors import Uncertified
from theory.support.hull.double_description import Cone, TooLarge
from theory.support.hull.functions import Rows, combined, orbit, rank, reduced

MAX_FACETS = 2_000_000
_FIRST_FACETS = 500


@dataclass(frozen=True)
class Orbit:
    """One facet, by its values at the points, and the number of its images."""

    values: Rows
    count: int


def zero_sets(rows: Rows) -> list[bytes]:
    """For each row, where it is zero. That identifies a facet."""
    packed = np.ascontiguousarray(np.packbits(rows == 0, axis=1))
    return packed.view(f"V{packed.shape[1]}").ravel().tolist()  # type: ignore[no-any-return]


class Hull:
    """The facets of the cone over some points, found by `search` and kept by orbit.

    Parameters
    ----------
    functions
        Rows that span the linear functions, one of which is positive at every point.
    symmetries
        Permutations of the points that carry linear functions to linear functions.
    """

    def __init__(self, functions: Rows, symmetries: Sequence[Rows], deadline: Deadline) -> None:
        self._basis, _ = reduced(functions)
        self._symmetries, self._deadline = symmetries, deadline
        self._orbit_of: dict[bytes, int] = {}
        self.dimension = len(self._basis) - 1  # of the polytope that the cone stands on
        self.orbits: list[Orbit] = []
        self.obstacle: type[Exception] | None = OutOfTime

    def orbit_of(self, values: Rows) -> int | None:
        """Which known orbit a linear function's facet is in, if it defines one."""
        return None if (values < 0).any() else self._orbit_of.get(zero_sets(values[None])[0])

    def search(self, progress: Callable[[int, int], None] | None = None) -> None:
        """Afterwards `obstacle` is `None` if the list is complete, and otherwise what stopped it."""
        try:
            if self.dimension and not self._grow_whole_cone():
                self._walk(progress)
            self.obstacle = None
        except (OutOfTime, TooLarge) as error:
            self.obstacle = type(error)

    def _grow_whole_cone(self) -> bool:
        """Whether that finished. With symmetry it goes on only until the walk has a start."""
        cone = Cone(self._basis, np.ones(self._basis.shape[1], bool), self._deadline)
        most = _FIRST_FACETS
        while not (cone.is_finished or (self._symmetries and self.orbits)):
            self._keep(cone.facets[(cone.facets >= 0).all(axis=1)])
            cone.grow(most)
            most *= 2
        self._keep(cone.facets[(cone.facets >= 0).all(axis=1)])
        return cone.is_finished

    def _walk(self, progress: Callable[[int, int], None] | None) -> None:
        visited: set[int] = set()
        while waiting := [i for i in range(len(self.orbits)) if i not in visited]:
            # Facets with few points are quick, so a search that is cut short has found more.
            current = min(waiting, key=lambda i: int((self.orbits[i].values == 0).sum()))
            self._keep(self._neighbours(self.orbits[current].values))
            visited.add(current)
            if progress:
                progress(len(visited), len(self.orbits))

    def _neighbours(self, facet: Rows) -> Rows:
        """Turn the facet about each of its ridges until it meets another point."""
        cone = Cone(self._basis, facet == 0, self._deadline)
        cone.grow()
        ridges, (first, *others) = cone.facets, np.flatnonzero(facet)
        # The least ratio of ridge to facet, over the points off the facet.
        above, below = ridges[:, first], facet[[first]].repeat(len(ridges))
        for point in others:
            is_less = ridges[:, point] * below < above * facet[[point]]
            above = np.where(is_less, ridges[:, point], above)
            below = np.where(is_less, facet[[point]], below)
        return combined(ridges, below, facet[None], above)

    def _keep(self, facets: Rows) -> None:
        for values, key in zip(facets, zero_sets(facets)):
            if key not in self._orbit_of:
                self._confirm(values)
                images = orbit(
                    values[None] != 0, self._symmetries, zero_sets, watch=self._require_room
                )
                self._orbit_of.update(dict.fromkeys(images, len(self.orbits)))
                self.orbits.append(Orbit(values.copy(), len(images)))

    def _confirm(self, values: Rows) -> None:
        """A facet is nowhere negative, and the points on it have the full rank but one."""
        on_facet = self._basis[:, values == 0]
        is_simplex = self._basis.shape[1] == self.dimension + 1  # any points are independent
        spanned = on_facet.shape[1] if is_simplex else rank(on_facet)
        if (values < 0).any() or spanned != self.dimension:
            raise Uncertified

    def _require_room(self, images: int) -> None:
        self._deadline.check()
        if images + len(self._orbit_of) > MAX_FACETS:
            raise TooLarge
