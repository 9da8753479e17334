"""Tests of a clause's shape. Each names the part that is in a prover's way, or returns `None`."""

from collections.abc import Iterable

from theory.claims.syntax import Clause, Node
from theory.claims.words import Kind, Trait

MAX_SET_VARIABLES = 4
MAX_PRODUCT_VARIABLES = 5
MAX_INNER_VARIABLES = 3


def inner_depth(node: Node) -> int:
    """How many loops are nested within one another."""
    inner = [*node.args, *(test for loop in node.loops for test in loop.filters)]
    return len(node.loops) + max(map(inner_depth, inner), default=0)


def over_subsets(clause: Clause) -> str | None:
    found = (n for n in clause.walk() if any(loop.kind is Kind.SET for loop in n.loops))
    return next((f"`{node.text}` is an inner loop over subsets" for node in found), None)


def _not_countable(node: Node) -> str | None:
    if node.loops and inner_depth(node) > MAX_INNER_VARIABLES:
        return f"nests more than {MAX_INNER_VARIABLES} inner loops"
    if not (node.has(Trait.COUNTABLE) or node.is_constant):
        return "is no polynomial in the sizes of the sets"
    return None


def beyond_counting(clause: Clause) -> str | None:
    """Whatever cannot be written with the sizes of Venn regions."""
    if (
        clause.count(Kind.SET) > MAX_SET_VARIABLES
        or clause.count(Kind.PRODUCT) > MAX_PRODUCT_VARIABLES
    ):
        return f"it has over {MAX_SET_VARIABLES} set or {MAX_PRODUCT_VARIABLES} product variables"
    faults = ((node, _not_countable(node)) for node in clause.walk())
    return next((f"`{node.text}` {fault}" for node, fault in faults if fault), None)


def is_positive_factor(node: Node) -> bool:
    """Whether it is free of the table, and never negative."""
    numbers = (argument for argument in node.args if argument.kind is Kind.NUMBER)
    return (
        not node.uses_table and node.has(Trait.KEEPS_SIGN) and all(map(is_positive_factor, numbers))
    )


def _curves(node: Node, upward: bool) -> bool:
    """Whether a number is convex in the table or, if not `upward`, concave."""
    if is_affine(node):
        return True
    if node.loops:
        guard, body = node.args
        return (
            not guard.uses_table
            and node.op in ("sum", "max" if upward else "min")
            and _curves(body, upward)
        )
    match node.op, node.args:
        case "+", (left, right):
            return _curves(left, upward) and _curves(right, upward)
        case "-", (left, right):
            return _curves(left, upward) and _curves(right, not upward)
        case "neg", (term,):
            return _curves(term, not upward)
        case "abs", (term,):
            return upward and is_affine(term)
        case "max" | "min", options:
            return (node.op == "max") == upward and all(_curves(o, upward) for o in options)
        case "*" | "/", (left, right):
            term, factor = (right, left) if node.op == "*" and right.uses_table else (left, right)
            return is_positive_factor(factor) and _curves(term, upward)
    return False


def is_affine(node: Node) -> bool:
    if not node.uses_table:
        return True
    if node.has(Trait.LINEAR):
        return not any(argument.uses_table for argument in node.args)
    if node.op in ("sum", "if"):
        test, *terms = node.args
        return not test.uses_table and all(map(is_affine, terms))
    varying = [part.uses_table for part in node.args]
    is_scaled = (node.op == "*" and not all(varying)) or (node.op == "/" and not varying[1])
    return (is_scaled or node.op in ("+", "-", "neg")) and all(map(is_affine, node.args))


def _first(parts: Iterable[Node | None]) -> Node | None:
    return next(filter(None, parts), None)


def _wanted(node: Node, truth: bool) -> list[bool]:
    """The truth value of each argument that works towards this one of a connective or a loop."""
    if node.op in ("implies", "all"):
        return [not truth, truth]
    return [truth != (node.op == "not")] * len(node.args)


def part_not_convex(node: Node, truth: bool) -> Node | None:
    """A part that may keep the tables with this truth value from forming a convex set."""
    if not node.uses_table:
        return None
    if node.op == "compare":
        left, right = node.args
        if node.value in ("==", "!="):
            is_convex = (node.value == "==") == truth and is_affine(left) and is_affine(right)
        else:
            left_is_smaller = node.value.startswith("<") == truth
            is_convex = _curves(left, left_is_smaller) and _curves(right, not left_is_smaller)
        return None if is_convex else node
    varying = [part for part in node.args if part.uses_table]
    if not node.has(Trait.CONNECTIVE):
        is_intersection = False
    elif node.loops:  # an intersection over the loop, if its guard lets it be one
        is_intersection = (node.op == "all") == truth and len(varying) == 1
    else:  # a union with sets that are everything or nothing is convex too
        is_intersection = (node.op == "and") == truth or len(varying) == 1
    if not is_intersection:
        return varying[0] if varying and not node.text else node
    return _first(map(part_not_convex, node.args, _wanted(node, truth)))


def not_convex(clause: Clause) -> str | None:
    """If the tables that meet each instance form a convex set, a mixture meets what its parts do."""
    part = part_not_convex(clause.condition, True)
    return f"`{part.text or clause.text}` need not survive mixing two tables" if part else None


def _is_continuous(node: Node) -> bool:
    for part in node.walk():
        is_guarded = part.loops and part.args[0].uses_table
        has_jump = is_guarded or (part.uses_table and not part.has(Trait.CONTINUOUS))
        has_pole = (part.op == "/" and part.args[1].uses_table) or (
            part.op == "**" and part.uses_table and part.args[1].op != "const"
        )
        if has_jump or has_pole:
            return False
    return True


def _not_closed(node: Node, truth: bool) -> Node | None:
    if not node.uses_table:
        return None
    if node.op == "compare":
        is_weak = node.value in ("<=", ">=", "==")
        return None if is_weak == truth and all(map(_is_continuous, node.args)) else node
    if not node.has(Trait.CONNECTIVE):
        return node
    return _first(map(_not_closed, node.args, _wanted(node, truth)))


def not_closed(clause: Clause) -> str | None:
    """If the tables that meet each instance form a closed set, a limit meets what its terms do."""
    part = _not_closed(clause.condition, True)
    return f"`{part.text}` may change its truth in a limit" if part else None


def is_linear_comparison(clause: Clause) -> bool:
    """One comparison of affine sides, under premises that do not read the table."""
    is_fixed = not any(premise.uses_table for premise in clause.premises)
    return is_fixed and clause.body.op == "compare" and all(map(is_affine, clause.body.args))
