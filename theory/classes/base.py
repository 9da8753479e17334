"""What a class of models is. The search, the fuzzer, discovery and the provers ask this object."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

from theory.choice_model import ChoiceModel
from theory.claims.words import Cells
from theory.classes.parameters import Parameters
from theory.table import ChoiceTable


class ModelClass:
    """A set of tables at each number of products, with at least one table at each.

    Attributes
    ----------
    claim
        What defines it, in the claim language. It is assumed if each clause of this is.
        With `is_axiom`, its name and claim are those of an axiom.
    source
        The paper that it comes from.
    parent, why_within
        The narrowest class that it lies within, and the reason, as a step of a proof.
    has_every_axiom
        Whether at each size some table of it meets all the built-in axioms at once.
    is_standard
        Whether the map has it by default, and the fuzzer draws from it when it is not assumed.
    is_reserved
        Whether no variable or axiom may take its name. A later class must leave old claims valid.
    rests_on
        The written steps that a search over its `parameters` needs.
    declarations, formulas, one_customer
        For the prover for every n: the class as a user would write it; formulas in j and S for
        further words; and the sentence that opens a proof. With a mixed set, that comes first, and
        it is the only set whose weight is not zero.
    """

    name: str
    claim: str
    meaning: str = ""
    source: str
    parent: "ModelClass | None" = None
    why_within: str = ""
    has_every_axiom = False
    is_axiom = False
    is_standard = False
    is_reserved = False
    rests_on: tuple[str, ...] = ()
    declarations = one_customer = ""
    formulas: ClassVar[dict[str, str]] = {}

    @property
    def lineage(self) -> tuple["ModelClass", ...]:
        """Itself, and every class that it lies within, narrowest first."""
        return (self, *self.parent.lineage) if self.parent else (self,)

    @property
    def implied(self) -> str:
        """The claim that all its tables are known to meet."""
        return " and ".join(wider.name for wider in self.lineage)

    def parameters(self, size: int) -> Iterator[Parameters]:
        """Sets of unknowns whose tables together are the class. With none, all tables are searched."""
        return iter(())

    def strategy(self, least: int, most: int) -> Any:
        """A Hypothesis strategy for its tables, with so many products; `None` if it has none."""
        return None

    def witness_of_table(self, table: ChoiceTable) -> dict[str, Any]:
        """The fields of a `Counterexample` that show one of its tables in the class's own terms."""
        return {}

    def cells_of(self, size: int, values: Mapping[str, Any]) -> Any:
        """One customer of any size, from values for its `declarations`; `None` if that is too large."""
        return None

    def witness_of_cells(self, cells: Any) -> tuple[ChoiceModel, dict[str, Any]]:
        """The same for a prover's example, which may be too large for a table; and its model."""
        raise NotImplementedError


class Mixture(ModelClass, ABC):
    """The mixtures of finitely many customer types. It stays itself when products are dropped.

    Attributes
    ----------
    theorem
        Why the tables that meet its claim are those mixtures.
    each_type_meets
        A claim that every single type meets.
    """

    theorem: str
    each_type_meets: str

    @abstractmethod
    def type_count(self, size: int) -> int: ...

    @abstractmethod
    def types(self, size: int) -> Sequence[Cells]: ...
