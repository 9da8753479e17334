"""Slow, plain restatements of the definitions, which share no code with the library."""

import ast
import itertools
import math
import operator
from fractions import Fraction

from hypothesis import strategies as st


def subsets(items):
    items = list(items)
    sizes = range(len(items) + 1)
    return [frozenset(c) for size in sizes for c in itertools.combinations(items, size)]


def probability(model, choice, assortment):
    seen = [(names & set(assortment), weight) for names, weight in model.types.items()]
    if choice is None:
        return sum(weight for names, weight in seen if not names)
    return sum(weight / len(names) for names, weight in seen if choice in names)


def revenue(model, assortment):
    return sum(model.revenues[name] * probability(model, name, assortment) for name in assortment)


def optimum(model):
    """The best revenue among the assortments that the constraints allow, or None."""
    allowed = (
        names
        for names in subsets(model.products)
        if all(sum(c.coefficients.get(n, 0) for n in names) <= c.at_most for c in model.constraints)
    )
    return max((revenue(model, names) for names in allowed), default=None)


class _Exact(ast.NodeTransformer):
    def visit_Constant(self, node):
        if isinstance(node.value, bool | str):
            return node
        return ast.parse(f"Fraction('{node.value}')", mode="eval").body

    def visit_Dict(self, node):
        return ast.parse("frozenset()", mode="eval").body

    def visit_Compare(self, node):
        wrapper = ast.parse("guarded(lambda: 0)", mode="eval").body
        wrapper.args[0].body = self.generic_visit(node)
        return wrapper


def exactly(text, mode="eval"):
    """Text that the tests wrote, compiled with exact numbers and comparisons that cannot raise."""
    return compile(
        ast.fix_missing_locations(_Exact().visit(ast.parse(text, mode=mode))), "text", mode
    )


def run_as_python(claim, table, revenues=None, **further):
    """The value of a claim, according to Python itself."""
    return eval(exactly(claim), python_words(table, revenues) | further)


def python_words(table, revenues=None):

    def guarded(comparison):
        try:
            return comparison()
        except ZeroDivisionError:
            return False

    def polynomial(choice, offered):
        rest = subsets(set(table.products) - offered)
        return sum((-1) ** len(more) * table.probability(choice, offered | more) for more in rest)

    def extreme(choose):
        def of(first, *others):
            options = [first, *others] if others else list(first)
            return choose(options) if options else 1 / 0

        return of

    def counting(function):
        def of(*values):
            is_count = all(value >= 0 and value.denominator == 1 for value in values)
            return Fraction(function(*map(int, values))) if is_count else 1 / 0

        return of

    words = {
        "weight": lambda members: polynomial(None, frozenset(table.products) - members),
        "r": lambda name: revenues[name],
        "Rev": lambda offered: sum(revenues[j] * table.probability(j, offered) for j in offered),
        "min": extreme(min),
        "max": extreme(max),
        "prod": lambda terms: math.prod(terms, start=Fraction(1)),
        "comb": counting(math.comb),
        "factorial": counting(math.factorial),
        "harmonic": counting(lambda m: sum(Fraction(1, i + 1) for i in range(m))),
        "N": frozenset(table.products),
        "P": table.probability,
        "P0": lambda offered: table.probability(None, offered),
        "H": polynomial,
        "H0": lambda offered: polynomial(None, offered),
        "subsets": subsets,
        "implies": lambda premise, conclusion: not premise or conclusion,
        "len": lambda members: Fraction(len(members)),
        "sum": lambda terms: sum(terms, Fraction(0)),
        "Fraction": Fraction,
        "guarded": guarded,
    }
    return words


_SETS = st.sampled_from(
    ["S", "T", "S - {k}", "S | {j}", "S & T", "S | T", "{j}", "{j, k}", "N", "N - S", "S ^ T"]
)
_CELLS = st.one_of(
    st.builds("P({}, {})".format, st.sampled_from("jk"), _SETS),
    st.builds("P0({})".format, _SETS),
    st.builds("H0({})".format, _SETS),
    st.builds("H({}, {})".format, st.sampled_from("jk"), _SETS),
)
_FACTORS = st.sampled_from(["", "", "", "2 * ", "3 * ", "0.5 * ", "len(S) * ", "1 / len(T) * "])
_LINEAR = st.lists(st.builds(str.__add__, _FACTORS, _CELLS), min_size=1, max_size=2).map(" + ".join)
_LOOPS = st.sampled_from(
    [
        "for T in subsets(N) for S in subsets(T) for j in S for k in S - {j}",
        "for T in subsets(N) for S in subsets(T) for j in S for k in T",
        "for S in subsets(N) for T in subsets(N) for j in S & T for k in N if j != k",
        "for S in subsets(N) for T in subsets(N - S) for j in S for k in N if len(S) > len(T)",
    ]
)


def _comparisons(sides, relations):
    right = st.one_of(sides, st.sampled_from(["0", "1", "1/3"]))
    return st.builds("{} {} {}".format, sides, st.sampled_from(relations), right)


def convex_claims():
    """Claims of the fragment that the prover for every size accepts."""
    plain = _comparisons(_LINEAR, [">=", ">=", "<=", "==", ">"])
    distance = st.builds("abs({} - {}) <= {}".format, _CELLS, _CELLS, _LINEAR)
    guarded = st.builds("implies(k in S and S < T, {})".format, plain)
    return st.builds("all({} {})".format, st.one_of(plain, plain, distance, guarded), _LOOPS)


def any_claims():
    numbers = st.one_of(
        _LINEAR,
        st.builds("abs({} - {})".format, _CELLS, _CELLS),
        st.builds("{} {} {}".format, _CELLS, st.sampled_from("*/"), _CELLS),
        st.builds("({} - 1) ** {}".format, _CELLS, st.sampled_from([0, 2, -1])),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), _CELLS, _LINEAR),
        st.builds(
            "{}(P(m, T) for m in S - {{j}} if P(m, S) > {})".format,
            st.sampled_from(["min", "max", "prod"]),
            _CELLS,
        ),
        st.builds(
            "weight({}) * {}(len({}) - 1)".format,
            _SETS,
            st.sampled_from(["harmonic", "factorial"]),
            _SETS,
        ),
        st.builds("{} * comb(len(T), len({}))".format, _CELLS, _SETS),
        st.builds("sum(P(m, T) for m in S if P(m, S) > {})".format, _CELLS),
    )
    atoms = _comparisons(numbers, [">=", "<=", "==", "!=", "<", ">"])
    shapes = [
        "{}",
        "not {}",
        "{} or {}",
        "implies({}, {})",
        "({}) == ({})",
        "any(P(i, S) > 0 and {} for i in S)",
    ]
    bodies = st.builds(str.format, st.sampled_from(shapes), atoms, atoms)
    return st.builds("all({} {})".format, bodies, _LOOPS)


def facets_by_ppl(points):
    """The dimension of the hull of rational points, and for each facet the points that lie on it."""
    import ppl

    generators = ppl.Generator_System()
    for point in points:
        scale = math.lcm(*(Fraction(value).denominator for value in point))
        whole = [int(value * scale) for value in point]
        generators.insert(ppl.point(ppl.Linear_Expression(whole, 0), scale))
    polytope = ppl.C_Polyhedron(generators)
    facets = set()
    for row in polytope.minimized_constraints():
        factors, constant = list(map(int, row.coefficients())), int(row.inhomogeneous_term())
        values = [constant + sum(map(operator.mul, factors, point)) for point in points]
        if row.is_inequality() and 0 in values:
            facets.add(frozenset(place for place, value in enumerate(values) if not value))
    return polytope.affine_dimension(), facets
