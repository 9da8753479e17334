"""Choosing the families of equations and of facets, and a claim for each."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from theory.axioms import parse_claim
from theory.claims.evaluator import Env
from theory.explore.by_size.grounding import Grounder
from theory.explore.by_size.terms import Atom
from theory.explore.discovering.known import LINEAR_AXIOMS, Instance
from theory.explore.discovering.observation import Observation
from theory.explore.discovering.wording import Form, Vocabulary
from theory.support.deadline import Deadline, OutOfTime
from theory.support.errors import Uncertified
from theory.support.hull.decomposition import Hull
from theory.support.hull.functions import Rows, primitive, rank


@dataclass(frozen=True)
class Family:
    """`env` gives the claim's variables the values of one member."""

    claim: str
    env: Env
    count: int
    axiom: str | None
    complexity: tuple[int, ...]


def _signed(rows: Rows) -> Rows:
    """Equations scaled so that equal ones have equal rows."""
    first = rows[np.arange(len(rows)), (rows != 0).argmax(axis=1)]
    return primitive(rows * np.where(first > 0, 1, -1)[:, None])


class Families:
    """Describes a hull. `is_anonymous` says that a law of some products is a law of all."""

    def __init__(
        self, observation: Observation, hull: Hull, known: Iterable[Instance], is_anonymous: bool
    ) -> None:
        self._observation, self._hull, self._is_anonymous = observation, hull, is_anonymous
        self._vocabulary = Vocabulary(observation)
        self._orders = [observation.cell_order(renaming) for renaming in observation.symmetries]
        self._known_equations: list[Instance] = []
        self._known_facets: dict[int, Instance] = {}
        with contextlib.suppress(OutOfTime):  # the laws then go without names
            for instance in known:
                values = observation.at_types(instance.coefficients)
                if instance.atom.relation == "==":
                    self._known_equations += [instance] * (not values.any())
                elif (orbit := hull.orbit_of(values)) is not None:
                    self._known_facets.setdefault(orbit, instance)

    def inequalities(self) -> list[Family]:
        families = []
        for number, orbit in enumerate(self._hull.orbits):
            source = self._known_facets.get(number) or self._vocabulary.inequality(orbit.values)
            family = self._family(source, ">=", orbit.count)
            if self._hull.orbit_of(self._read_back(family, ">=")) != number:
                raise Uncertified
            families.append(family)
        return _merged(families)

    def equations(self) -> list[Family]:
        """Families that span the equations, of which none follows from the others."""
        families = []
        for source, rows in self._spanning_orbits():
            families.append(self._family(source, "==", len(rows)))
            if self._read_back(families[-1], "==").any():
                raise Uncertified
        return _merged(families)

    def _spanning_orbits(self) -> list[tuple[Instance | Form, Rows]]:
        needed = len(self._observation.cells) - 1 - self._hull.dimension
        chosen: list[tuple[Instance | Form, Rows]] = []
        seen: set[tuple[int, ...]] = set()

        def spanned(orbits: Iterable[tuple[Instance | Form, Rows]]) -> int:
            return rank(np.array([row for _, rows in orbits for row in rows], object))

        reached = 0
        sources: list[Instance | Form] = [*self._known_equations, *self._vocabulary.equations()]
        for source in sources:
            row = self._coefficients(source)
            if reached < needed and row.any() and tuple(_signed(row[None])[0].tolist()) not in seen:
                rows = self._renamings(row)
                seen.update(map(tuple, rows.tolist()))
                if (larger := spanned([*chosen, (source, rows)])) > reached:
                    chosen, reached = [*chosen, (source, rows)], larger
        if reached != needed:
            raise Uncertified
        for place in reversed(range(len(chosen))):
            if spanned(others := chosen[:place] + chosen[place + 1 :]) == needed:
                chosen = others
        return chosen

    def _coefficients(self, source: Instance | Form) -> Rows:
        if isinstance(source, Instance):
            return source.coefficients
        size = self._observation.size
        terms = [(cell, f * part) for word, f in source.terms for cell, part in word.cells(size)]
        row = self._observation.coefficients(terms)
        assert row is not None  # the vocabulary has only observed words
        return row

    def _renamings(self, row: Rows) -> Rows:
        newest = _signed(row[None])
        found = {tuple(newest[0].tolist()): newest[0]}
        while self._orders and len(newest):
            images = _signed(np.concatenate([newest[:, order] for order in self._orders]))
            fresh = {
                key: image
                for image, key in zip(images, map(tuple, images.tolist()))
                if key not in found
            }
            found |= fresh
            newest = np.array(list(fresh.values()))
        return np.array(list(found.values()))

    def _family(self, source: Instance | Form, relation: str, count: int) -> Family:
        if isinstance(source, Instance):
            if self._is_anonymous:
                complexity = (0, LINEAR_AXIOMS.index(source.axiom), len(source.atom.term.terms))
                return Family(source.family, source.env, count, source.axiom, complexity)
            form = Form.of_cells(source.atom.term.terms, relation)
            return replace(self._family(form, relation, count), axiom=source.axiom)
        naming = source.naming()
        claim = source.renamed(naming).claim("all" if self._is_anonymous else "any")
        env = [1 << position for position in sorted(naming, key=naming.__getitem__)]
        weight = sum(abs(factor) for _, factor in source.terms)
        return Family(claim, env, count, None, (len(env), len(source.terms), weight))

    def _read_back(self, family: Family, relation: str) -> Rows:
        """The values at every type of the claim as it is printed, for one member of its family."""
        (clause,) = parse_claim(family.claim.replace("any(", "all(")).clauses
        atom = Grounder(self._observation.size, Deadline()).compiled(clause)(family.env)
        if not isinstance(atom, Atom) or atom.relation != relation:
            raise Uncertified
        if (row := self._observation.coefficients(atom.term.terms)) is None:
            raise Uncertified
        return self._observation.at_types(row)


def _merged(families: Iterable[Family]) -> list[Family]:
    """Simplest first. Laws may be renamings of each other although the assortments are not."""
    by_claim: dict[object, Family] = {}
    for place, family in enumerate(families):
        key = place if family.claim.startswith("any") else family.claim
        earlier = by_claim.get(key)
        by_claim[key] = replace(earlier, count=earlier.count + family.count) if earlier else family
    return sorted(by_claim.values(), key=lambda family: (family.complexity, family.claim))
