"""Every statement, by id, in the order of the paper."""

from types import MappingProxyType

from proofs_check.entries import (
    assortments,
    axioms,
    covers,
    estimation,
    identification,
    identities,
    independent_sets,
    model,
)

__all__ = ["CATALOGUE"]

_TOPICS = (
    model,
    identification,
    axioms,
    identities,
    assortments,
    covers,
    independent_sets,
    estimation,
)

CATALOGUE = MappingProxyType({entry.id: entry for topic in _TOPICS for entry in topic.STATEMENTS})
