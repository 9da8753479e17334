"""The relaxation by consensus, beside the same linear program on HiGHS."""

import itertools

import networkx as nx
import pytest
from scipy import optimize

import reductions
from theory.assortment import solve
from theory.assortment.searching.layout import Layout
from theory.assortment.searching.multipliers.consensus import Consensus
from theory.assortment.trusted.scaling import scaled_problem
from theory.support.deadline import Deadline


def by_linear_program(problem, scale):
    """A distribution for each table; any two agree on the chance that all of a subset is offered."""
    columns = [(scope, at) for scope, table in problem.tables.items() for at in range(len(table))]

    def chance(scope, subset):
        mask = sum(1 << scope.index(product) for product in subset)
        return [int(own == scope and at & mask == mask) for own, at in columns]

    equal = [(chance(scope, ()), 1) for scope in problem.tables]
    for first, second in itertools.combinations(problem.tables, 2):
        shared = sorted({*first} & {*second})
        for size in range(len(shared)):
            for subset in itertools.combinations(shared, size + 1):
                ends = zip(chance(first, subset), chance(second, subset))
                equal.append(([a - b for a, b in ends], 0))
    offered = {p: chance(min(scopes), [p]) for p, scopes in problem.scopes.items()}
    loads = [
        [
            sum(f * offered[p][column] for p, f in row.factors.items())
            for column in range(len(columns))
        ]
        for row in problem.rows.values()
    ]
    limits = [row.limit for row in problem.rows.values()]
    costs = [-problem.tables[scope][at] / scale for scope, at in columns]
    return -optimize.linprog(costs, loads or None, limits or None, *zip(*equal)).fun


def converged(problem, rounds=0):
    relaxation = Consensus(Layout(problem, problem.priced({}).total), {}, None)
    for _ in range(rounds):
        relaxation.run(500, Deadline())
        relaxation.renew_triangles(100)
    relaxation.run(20_000, Deadline())
    return relaxation.apply(problem)


@pytest.mark.parametrize(
    "limits", [{}, {"knapsack": 0.15}, {"max_size": 2, "categories": 3, "quota": 1}]
)
@pytest.mark.parametrize("size", [2, 3, 5])
def test_the_kernel_gets_the_bound_of_the_linear_program(size, limits):
    model = reductions.generate("random", 10, types=40 // size, set_size=size, work=0, **limits)
    problem, _ = scaled_problem(model)
    for product in problem.scopes:
        problem.add((product,), (0, 0))
    scale = problem.priced({}).total
    expected = by_linear_program(problem, scale)
    prices = converged(problem)
    assert problem.priced(prices).total / scale == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize(("rounds", "is_tight"), [(0, False), (2, True)])
def test_triangles_close_an_odd_cycle(rounds, is_tight):
    model = reductions.reduce("vertex-cover", nx.cycle_graph(9))
    problem, worth = scaled_problem(model)
    converged(problem, rounds)
    excess = problem.priced({}).total * worth / solve(model, "exhaustive").revenue - 1
    assert (excess < 1e-5) == is_tight
