"""Which single customers must show a failure, if a mixture of customers does."""

from theory.claims.syntax import Clause, Node
from theory.claims.words import Trait
from theory.explore.every_size.fragment import is_positive_factor, part_not_convex
from theory.explore.every_size.venn.diagram import Part
from theory.explore.every_size.venn.regions import Obstacle

MAX_CUSTOMERS = 3

_MIRRORED = str.maketrans("<>", "><")


def _is_share(node: Node) -> bool:
    """Whether it is linear in the table, and is negative for no customer."""
    if node.has(Trait.SHARE) or node.op == "Rev":
        return not any(argument.uses_table for argument in node.args)
    match node.op, node.args:
        case "sum", (guard, body):
            return not guard.uses_table and _is_share(body)
        case "+", parts:
            return all(map(_is_share, parts))
        case "*", (left, right) if right.uses_table:
            return is_positive_factor(left) and _is_share(right)
        case "*" | "/", (left, right):
            return is_positive_factor(right) and _is_share(left)
    return False


def passes_to_all(node: Node, truth: bool) -> bool:
    """Whether this truth value says that a share is zero. Then it is zero for each customer."""
    if node.op == "not":
        return passes_to_all(node.args[0], not truth)
    if node.op != "compare":
        return False
    left, right = node.args
    for share, bound, relation in (
        (left, right, node.value),
        (right, left, node.value.translate(_MIRRORED)),
    ):
        if bound.op == "const" and bound.value == 0 and _is_share(share):
            return relation in (("==", "<=") if truth else ("!=", ">"))
    return False


def _options(node: Node) -> list[Node]:
    if node.op != "or" or not part_not_convex(node, True):
        return [node]
    return [option for part in node.args for option in _options(part)]


def as_it_stands(clause: Clause) -> tuple[Part, ...]:
    """For a class in which nothing is mixed."""
    return (*(Part(premise, True) for premise in clause.premises), Part(clause.body, False))


def among_customers(clause: Clause) -> tuple[Part, ...]:
    """If a mixture meets the premises and no part of the conclusion, some customers do these.

    The tables that avoid a part must form a convex set, so that a customer of its own cannot.
    """
    stated = [(premise, True) for premise in clause.premises]
    stated += [(option, False) for option in _options(clause.body)]
    apart = [part for part in stated if part[0].uses_table and not passes_to_all(*part)]
    for node, truth in apart:
        if part := part_not_convex(node, not truth):
            raise Obstacle(f"`{part.text or clause.text}` need not survive mixing two tables")
    if len(apart) > MAX_CUSTOMERS:
        raise Obstacle(f"it has over {MAX_CUSTOMERS} premises and alternatives that read the table")
    everybody = tuple(range(max(1, len(apart))))
    return tuple(
        Part(node, truth, (apart.index((node, truth)),) if (node, truth) in apart else everybody)
        for node, truth in stated
    )
