"""Every statement, by id, in the order of the paper."""

from types import MappingProxyType

from proofs_check import assortments, axioms, estimation, graphs, identification, identities, model

__all__ = ["CATALOGUE"]

CATALOGUE = MappingProxyType(
    {
        statement.id: statement
        for topic in (model, identification, axioms, identities, assortments, graphs, estimation)
        for statement in topic.STATEMENTS
    }
)
