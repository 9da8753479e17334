"""Which clauses hold for every model as soon as they hold for every single type.

Probabilities are linear in the weights, so that is so whenever, for fixed products and sets, the
tables that satisfy the clause form a convex set.
"""

from theory.claims.syntax import LOOKUPS, Clause, Kind, Node

MAX_SET_VARIABLES = 4
MAX_PRODUCT_VARIABLES = 5
_MAX_EXPONENT = 8


def _literal(node: Node) -> bool:
    """A number written out, which is never negative."""
    return node.op == "const" or (node.op in ("/", "*", "+") and all(map(_literal, node.args)))


def _curves(node: Node, upward: bool) -> bool:
    """Whether a number is convex in the table or, if not `upward`, concave."""
    if not node.uses_table or node.op in LOOKUPS:
        return True
    match node.op, node.args:
        case "+", (left, right):
            return _curves(left, upward) and _curves(right, upward)
        case "-", (left, right):
            return _curves(left, upward) and _curves(right, not upward)
        case "neg", (term,):
            return _curves(term, not upward)
        case "abs", (term,):
            return upward and _affine(term)
        case "*" | "/", (left, right):
            term, factor = (right, left) if node.op == "*" and right.uses_table else (left, right)
            if not factor.uses_table:
                return _curves(term, upward) if _literal(factor) else _affine(term)
    return False


def _affine(node: Node) -> bool:
    if not node.uses_table or node.op in LOOKUPS:
        return True
    variable = [part.uses_table for part in node.args]
    is_scaled = (node.op == "*" and not all(variable)) or (node.op == "/" and not variable[1])
    return (is_scaled or node.op in ("+", "-", "neg")) and all(map(_affine, node.args))


def _convex(node: Node, truth: bool) -> bool:
    """Whether the tables on which a condition has this truth value form a convex set."""
    if not node.uses_table:
        return True
    if node.op == "not":
        return _convex(node.args[0], not truth)
    if node.op == "compare":
        left, right = node.args
        if node.value in ("==", "!="):
            return (node.value == "==") == truth and _affine(left) and _affine(right)
        left_is_smaller = node.value.startswith("<") == truth
        return _curves(left, left_is_smaller) and _curves(right, not left_is_smaller)
    if node.op not in ("and", "or", "implies"):
        return False
    wanted = [not truth, truth] if node.op == "implies" else [truth] * len(node.args)
    is_intersection = (node.op == "and") == truth
    return all(map(_convex, node.args, wanted)) and (
        is_intersection or sum(part.uses_table for part in node.args) == 1
    )


def in_fragment(clause: Clause) -> bool:
    roots = [clause.condition, *(test for loop in clause.loops for test in loop.filters)]
    for node in (node for root in roots for node in root.walk()):
        if node.loops:
            return False
        if node.op == "**":
            exponent = node.args[1]
            if exponent.op != "const" or exponent.value not in range(1, _MAX_EXPONENT + 1):
                return False
    sets = sum(loop.kind is Kind.SET for loop in clause.loops)
    is_small = sets <= MAX_SET_VARIABLES and len(clause.loops) - sets <= MAX_PRODUCT_VARIABLES
    return is_small and _convex(roots[0], True)
