"""Claims with a constant, and their best values by plain Python, with none of the library."""

import itertools
import math
import random
from fractions import Fraction

SJ = "for S in subsets(N) for j in S"
SJK = SJ + " for k in S - {j}"
TOP = "def top(z): return {k for k in N if r(k) >= z}"
DEAREST_FIRST = "all(any(c * Rev(top(r(j))) >= Rev(S) for j in N) for S in subsets(N))"
DEAREST_FIRST_LOSES = dict(
    enumerate(map(Fraction, ["1", "1", "3/2", "5/3", "23/12", "25/12", "55/24", "37/15"]), 1)
)

# The goal, the claim, its best constant under csm, and the formula.
KNOWN = {
    "share kept": ("least", f"all(c * P(j, S) >= P(j, {{j}}) {SJ})", lambda n: n, "len(N)"),
    "share taken": (
        "least",
        f"all(P(j, S - {{k}}) - P(j, S) <= c {SJK})",
        lambda n: Fraction(1, 2) if n > 1 else None,
        "1 / 2",
    ),
    "offer everything": (
        "least",
        "all(Rev(S) <= c * Rev(N) for S in subsets(N))",
        lambda n: n,
        "len(N)",
    ),
    "total sales": (
        "greatest",
        "all(sum(P(j, S) for S in subsets(N) if j in S) >= c * P(j, {j}) for j in N)",
        lambda n: Fraction(2**n - 1, n),
        "(2 ** len(N) - 1) / len(N)",
    ),
    "no purchase": (
        "least",
        "all(P0(S) * P0(T) - P0(S | T) <= c for S in subsets(N) for T in subsets(N))",
        lambda n: Fraction(int(n > 1), 4),
        "1 / 4",
    ),
}


def subsets(items):
    sizes = range(len(items) + 1)
    return [frozenset(c) for size in sizes for c in itertools.combinations(sorted(items), size)]


def words(products, chance, revenues=None):
    """The claim language, for `eval`."""

    def earned(S):
        return sum((revenues[j] * chance(j, S) for j in S), Fraction(0))

    return {
        "N": frozenset(products),
        "P": chance,
        "P0": lambda S: 1 - sum((chance(j, S) for j in S), Fraction(0)),
        "subsets": subsets,
        "implies": lambda premise, conclusion: not premise or conclusion,
        "r": lambda j: revenues[j],
        "Rev": earned,
        "top": lambda z: {k for k in products if revenues[k] >= z},
    }


def mixture(weights):
    def chance(j, S):
        return sum((w / len(C & S) for C, w in weights.items() if j in C & S), Fraction(0))

    return chance


def each_type(kind, n):
    if kind == "csm":
        return [mixture({C: Fraction(1)}) for C in subsets(range(n))]
    orders = (o for length in range(n + 1) for o in itertools.permutations(range(n), length))
    return [
        lambda j, S, order=order: Fraction(j == next((k for k in order if k in S), None))
        for order in orders
    ]


_CELLS = [
    *("P(j, S)", "P(k, S)", "P(j, {j})", "P(j, N)", "P(j, S - {k})", "P(k, {j, k})", "1"),
    *("P0(S)", "P0(N)", "P0({j})", "P0(S - {j})", "(1 - P0(S))", "sum(P(i, N) for i in S)"),
    *("len(S) * P(j, S)", "(P(j, S - {k}) - P(j, S))"),
]


def linear_claim(seed):
    """A class, a goal, and the two sums A and B of `A <= c * B` or `A >= c * B`."""
    draw = random.Random(seed)
    left = " + ".join(f"{draw.choice([-2, -1, 1, 1, 2, 3])} * {x}" for x in draw.sample(_CELLS, 3))
    right = " + ".join(
        f"{draw.randint(1, 3)} * {x}" for x in draw.sample(_CELLS, draw.randint(1, 3))
    )
    return draw.choice(["csm", "csm", "rum"]), draw.choice(["least", "greatest"]), left, right


def linear_text(goal, left, right):
    return f"all({left} {'<=' if goal == 'least' else '>='} c * ({right}) {SJK})"


def by_enumeration(kind, goal, left, right, n):
    """The best constant, or "any" or "none". A mixture needs no more than its worst type."""
    sign, needs = 1 if goal == "least" else -1, [-math.inf]
    for chance in each_type(kind, n):
        for a, b in eval(f"[({left}, {right}) {SJK}]", words(range(n), chance)):
            needs.append(Fraction(sign * a) / b if b else math.inf if sign * a > 0 else -math.inf)
    return {math.inf: "none", -math.inf: "any"}.get(max(needs), sign * max(needs))


def as_enumerated(size):
    return size.lower if size.kind == "exact" and size.lower == size.upper else size.kind


def loss_of_dearest_first(model):
    """The best assortment's revenue over that of the best revenue-ordered one."""
    known = words(model.products, mixture(model.types), model.revenues)
    ordered = max(known["Rev"](known["top"](least)) for least in model.revenues.values())
    return max(map(known["Rev"], subsets(model.products))) / ordered


_EARNINGS = [
    *("Rev(S)", "Rev(N)", "Rev(top(r(j)))", "Rev(S | {j})", "Rev(S & top(r(j)))", "Rev({j})"),
    *("Rev(N - top(r(j)))", "r(j) * P(j, S)", "max(r(k) for k in N)", "r(j)", "P0(S)"),
]


def revenue_claim(seed):
    draw = random.Random(seed)
    a, b, first, second = draw.sample(_EARNINGS, 4)
    inequality = f"{a} {draw.choice('+-')} {b} <= c * ({first} + 2 * {second})"
    return f"all({draw.choice(['any', 'all'])}({inequality} for j in N) for S in subsets(N))"
