"""A Hypothesis strategy for a user's class, for their own tests."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from theory.axioms import Definition, Own
from theory.classes.members import Member
from theory.explore.question import Question
from theory.masks import table_from_masks
from theory.support.errors import InputError, quoted, require_between
from theory.support.exact import from_fast
from theory.table import MAX_FULL_TABLE, ChoiceTable

__all__ = ["Sample", "class_samples"]


class Sample(NamedTuple):
    """A full table, and parameters that give it. They are as in a `Counterexample`."""

    table: ChoiceTable
    parameters: Mapping[str, Any]


def class_samples(
    name: str | Definition, axioms: Iterable[Own] = (), min_products: int = 1, max_products: int = 4
) -> Any:
    """A Hypothesis strategy that draws a `Sample` of one of the classes among `axioms`.

    >>> from hypothesis import find
    >>> from csm_workbench import read_axioms
    >>> samples = class_samples("manzini_mariotti", read_axioms("examples/classes.txt"))
    >>> find(samples, lambda sample: len(sample.table.products) > 1).parameters["above"]
    ('a', 'b')
    """
    from hypothesis import strategies as st

    from theory.explore.fuzzing.drawing import drawn_members, require_drawable

    question = Question.parse("True", name, axioms)
    if len(question.given) != 1 or not (question.defined and question.defined[0].sales):
        raise InputError(f"{quoted(name)} is not a class of your own with a `def P`")
    require_between("max_products", max_products, 1, MAX_FULL_TABLE)
    require_between("min_products", min_products, 1, max_products)
    require_drawable(defined := question.defined[0], max_products)
    sizes = st.integers(min_products, max_products)
    members: Any = sizes.flatmap(lambda size: drawn_members(defined, size))
    return members.filter(bool).map(_sample)


def _sample(member: Member) -> Sample:
    rows = member.rows(range(1 << member.universe.size))
    exact_rows = {mask: {c: from_fast(p) for c, p in row.items()} for mask, row in rows.items()}
    return Sample(table_from_masks(member.universe.products, exact_rows), member.named())
