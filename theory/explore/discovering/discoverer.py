"""From a class of models to its laws, each with a verdict for other numbers of products."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from theory.axioms import Axiom, parse_claim
from theory.claims.evaluator import Cells
from theory.claims.menus import menus_where
from theory.claims.syntax import Kind
from theory.claims.violations import obeys
from theory.explore.discovering.laws import Discovery, Law
from theory.explore.explorer import Assumptions, for_all_sizes
from theory.explore.question import Question
from theory.masks import rows_of, universe_of
from theory.support.deadline import Deadline, OutOfTime, interruptible
from theory.support.errors import InputError, require_between, require_type
from theory.support.status import Status
from theory.table import MAX_FULL_TABLE, ChoiceTable
from theory.universe import Universe, default_names

if TYPE_CHECKING:
    from theory.explore.discovering.customer_types import OwnTypes
    from theory.explore.discovering.families import Family

__all__ = ["discover"]

_SEARCH_SHARE = 0.8  # of the time limit; the rest is for names and proofs
_UNEQUAL = (
    "The types treat the products differently. A claim cannot name a product, so each says only "
    "that some products obey the law; the law's `products` says which."
)


def discover(
    n: int | None = None,
    assume: Assumptions = (),
    *,
    menus: str | None = None,
    like: ChoiceTable | None = None,
    types: "OwnTypes | None" = None,
    axioms: Iterable[Axiom] = (),
    time_limit: float | None = 120,
    progress: Callable[[int, int], None] | None = None,
) -> Discovery:
    """Find every linear law that a class of mixtures obeys, with none that follows from the rest.

    Parameters
    ----------
    n
        The number of products. With `like`, it is that table's.
    assume
        `csm`, the default, or `rum`; and claims that some weights or probabilities are zero.
    menus
        A condition on S, such as `len(S) <= 2`, that the observed assortments meet.
    like
        A table whose assortments are the observed ones.
    types
        In place of `assume`: a function from n to the tables, or models, of single customer types.
    progress
        Called with the families of facets visited and found.

    Examples
    --------
    >>> found = discover(3, "csm")
    >>> found.dimension, found.facets, found.identified
    (7, 8, True)
    >>> {(law.axiom, str(law.status)) for law in found.inequalities}
    {('default_regularity', 'proved')}
    >>> discover(3, "csm", menus="len(S) <= 2").facets
    16
    """
    from theory.explore.discovering.customer_types import BuiltInClass, OwnClass
    from theory.explore.discovering.families import Families
    from theory.explore.discovering.known import instances
    from theory.explore.discovering.observation import Observation, treats_products_alike
    from theory.support.hull.decomposition import Hull

    deadline, universe = Deadline(time_limit), _universe(n, like)
    if types is not None and assume:
        raise InputError("give either assumptions or your own types, not both")
    question = Question.parse("True", () if types else assume or "csm", axioms)
    customer_class = OwnClass(types) if types else BuiltInClass.of(question)
    types_at = cache(customer_class)
    size, own_types = universe.size, types_at(universe.size)
    observation = Observation(size, _observed(size, menus, like), own_types)
    is_anonymous = not types or treats_products_alike(size, own_types)
    orders = (observation.type_order(renaming) for renaming in observation.symmetries)
    symmetries = [order for order in orders if order is not None]
    search = deadline.within(_SEARCH_SHARE * deadline.remaining)
    with interruptible(deadline):
        hull = Hull(observation.values, symmetries, search)
        hull.search(progress)
        first = (
            "block_marschak" if question.assumes("rum") and not question.assumes("csm") else None
        )
        families = Families(
            observation, hull, instances(observation, first, deadline), is_anonymous
        )
        judge = _Judge(question, universe, types_at, deadline)
        equations = judge.laws("equation", families.equations())
        inequalities = judge.laws("inequality", families.inequalities())
    cause = "Time ran out, or Ctrl-C came." if hull.obstacle is OutOfTime else "They are too many."
    return Discovery(
        assume=tuple(assumption.text for assumption in question.assumptions),
        n=size,
        assortments=tuple(map(universe.names, observation.menus)),
        types=len(own_types),
        dimension=hull.dimension,
        equations=equations,
        inequalities=inequalities,
        complete=hull.obstacle is None,
        notes=(f"There may be more facets. {cause}",) * bool(hull.obstacle)
        + (_UNEQUAL,) * (not is_anonymous),
    )


def _universe(n: int | None, like: ChoiceTable | None) -> Universe:
    if like is None:
        if n is None:
            raise InputError("give the number of products with --n, or data with --like")
        require_between("--n", n, 1, MAX_FULL_TABLE)
        return Universe(default_names(n))
    require_type(like, ChoiceTable, "use csm_workbench.read_table for data")
    if n not in (None, len(like.products)):
        raise InputError(f"--n is {n}, but the data have {len(like.products)} products")
    require_between("the number of products", len(like.products), 1, MAX_FULL_TABLE)
    return universe_of(like)


def _observed(size: int, menus: str | None, like: ChoiceTable | None) -> list[int]:
    offered = range(1 << size) if like is None else rows_of(like)
    return menus_where("True" if menus is None else menus, size, offered)


@dataclass(frozen=True)
class _Judge:
    """Asks the provers for every n, and where they cannot say, the types of each size up to n."""

    question: Question
    universe: Universe
    types_at: Callable[[int], Sequence[Cells]]
    deadline: Deadline

    def laws(self, kind: str, families: Sequence["Family"]) -> tuple[Law, ...]:
        return tuple(
            self._law(f"{kind}_{number}", family, self.deadline.remaining / 4)
            for number, family in enumerate(families, 1)
        )

    def _law(self, name: str, family: "Family", seconds: float) -> Law:
        claim, products = parse_claim(family.claim), {}
        for loop in claim.root.loops:
            names = self.universe.names(family.env[loop.slot])
            products[loop.name] = names[0] if loop.kind is Kind.PRODUCT else names
        status, n = self._verdict(family.claim, self.deadline.within(seconds))
        return Law(name, family.claim, family.count, family.axiom, status, n, products)

    def _verdict(self, claim: str, deadline: Deadline) -> tuple[Status, int | None]:
        if claim.startswith("any") or deadline.expired:
            return Status.UNKNOWN, None
        assumptions = self.question.assumptions
        general = for_all_sizes(Question(assumptions, parse_claim(claim)), deadline)
        # Without assumptions, a counterexample is any table, and says nothing of a user's types.
        if general is not None and (assumptions or general.status is Status.PROVED):
            return general.status, general.n
        for size in range(1, self.universe.size + 1):
            for cells in self.types_at(size):
                if deadline.expired:
                    return Status.UNKNOWN, size - 1
                if not obeys(cells, parse_claim(claim)):
                    return Status.REFUTED, size
        return Status.HOLDS, self.universe.size
