"""Bounds by sums of squares: the kernel's arithmetic, and the vectors that find them."""

import copy
import itertools
import json
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import reductions
from tests import oracles
from theory.assortment import solve, verify_solution
from theory.assortment.searching.layout import Layout
from theory.assortment.searching.multipliers.consensus import Consensus
from theory.assortment.searching.resources import Search
from theory.assortment.trusted.certificate import sealed
from theory.assortment.trusted.kernel import InvalidStep, Problem
from theory.assortment.trusted.scaling import scaled_problem
from theory.assortment.trusted.squares import Squares
from theory.support.deadline import Deadline


def random_squares(source, products, weight):
    chosen = sorted(source.sample(sorted(products), source.randint(0, len(products))))
    lengths = [source.randint(0, 1 + len(chosen)) for _ in range(1 + len(chosen))]
    factors = [[source.randint(-4, 4) for _ in range(length)] for length in lengths]
    return Squares(tuple(chosen), factors, weight)


def by_definition(squares, offered):
    signs = [1, *(-1 if product in offered else 1 for product in squares.products)]
    columns = itertools.zip_longest(*squares.factors, fillvalue=0)
    return squares.weight * sum(sum(f * s for f, s in zip(c, signs)) ** 2 for c in columns)


@pytest.mark.parametrize("weight", [Fraction(3), Fraction(2, 7)])
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_the_tables_lie_above_the_squares_and_equal_them_where_nothing_is_rounded(weight, share):
    source = random.Random(0)
    for _ in range(60):
        squares = random_squares(source, range(5), weight)
        pairs = {pair for pair in itertools.combinations(range(5), 2) if source.random() < share}
        constant, tables = squares.above(pairs)
        for offered in oracles.subsets(range(5)):
            value = constant + sum(
                table[sum((product in offered) << at for at, product in enumerate(scope))]
                for scope, table in tables.items()
            )
            excess = value - by_definition(squares, offered)
            assert excess >= 0
            assert excess == 0 or share < 1 or weight.denominator > 1


def cuts_of(graph):
    """The number of edges with one end offered, in units of 2³⁰."""
    problem = Problem(graph, 1, {}, is_logged=False)
    for edge in graph.edges:
        problem.add(tuple(sorted(edge)), [0, 1 << 30, 1 << 30, 0])
    return problem


@pytest.mark.parametrize(
    ("products", "factors", "weight"),
    [
        ((0, 1), [[0], [1], [1]], -1),
        ((1, 0), [[0], [1], [1]], 1),
        ((0, 0), [[0], [1], [1]], 1),
        ((0, 1), [[0], [1]], 1),
        ((0, 1), [[0], [1], [1, 0, 0, 0]], 1),
        ((0, 3), [[0], [1], [1]], 1),
    ],
)
def test_ill_formed_squares_are_refused(products, factors, weight):
    with pytest.raises(InvalidStep, match="squares are"):
        cuts_of(nx.cycle_graph(3)).bound({}, (), Squares(products, factors, Fraction(weight)))


def test_a_probe_sets_aside_the_bound_with_the_squares():
    problem = cuts_of(nx.cycle_graph(3))
    everything = Squares((0, 1, 2), [[], [1], [1], [1]], Fraction(1 << 28))
    problem.bound({}, [(0, 0)], everything)
    for product in (1, 2):
        problem.eliminate(product)
    problem.bound({})
    assert problem.ceiling() == 9 << 28


@pytest.mark.parametrize("graph", [nx.cycle_graph(5), nx.complete_graph(7), nx.petersen_graph()])
def test_the_kernel_gets_the_semidefinite_bound_on_cuts(graph):
    """Where all vertices are alike, it is n/4 times the Laplacian's largest eigenvalue."""
    expected = len(graph) / 4 * max(nx.laplacian_spectrum(graph))
    problem = cuts_of(graph)
    relaxation = Consensus(Layout(problem, 1 << 30), {}, None)
    relaxation.run(200, Deadline())
    relaxation.add_vectors()
    relaxation.run(2000, Deadline())
    bound = problem.bound(relaxation.apply(problem), (), relaxation.squares()) / 2**30
    assert expected <= bound < expected * 1.001
    assert bound == pytest.approx(len(graph.edges) + relaxation.bound, abs=1e-5)


def test_the_vectors_show_triangles_that_no_table_joins():
    relaxation = Consensus(Layout(problem := cuts_of(nx.cycle_graph(5)), 1 << 30), {}, None, {})
    relaxation.run(1000, Deadline())
    relaxation.renew_triangles(0, is_thorough=True)
    relaxation.run(2000, Deadline())
    assert 4 <= problem.bound(relaxation.apply(problem), (), relaxation.squares()) / 2**30 < 4.01


def test_what_is_reserved_becomes_each_products_loss():
    model = reductions.generate("random", 12, types=30, set_size=3, work=0)
    (problem, worth), best = scaled_problem(model), solve(model, "exhaustive")
    is_offered = [name in best.assortment for name in model.products]
    relaxation = Consensus(Layout(problem, scale := int(best.revenue / worth)), {}, None, {})
    relaxation.reserve(np.where(is_offered, 1e-3, -1e-3))
    relaxation.run(3000, Deadline())
    priced = problem.priced(relaxation.apply(problem), relaxation.squares())
    assert priced.total < 1.0005 * scale
    others = [(product, int(not value)) for product, value in enumerate(is_offered)]
    assert min(problem.losses(others, priced)) > 0.00099 * scale


def steps_with_squares(certificate):
    return [s for node in certificate["nodes"] for s in node if s[0] == "bound" and len(s) == 4]


@pytest.fixture(scope="module")
def certified():
    model = reductions.generate("cover", 60, degree=12, graph="regular", work=0)
    return model, json.loads(json.dumps(solve(model, certify=True, threads=1).certificate))


def test_a_search_with_squares_agrees_with_an_independent_clique_search(certified):
    model, certificate = certified
    graph = nx.Graph([*names] for names in model.types if model.products[-1] not in names)
    _, independent = nx.max_weight_clique(nx.complement(graph), weight=None)
    assert len({*certificate["assortment"]} & {*graph}) == len(graph) - independent
    assert steps_with_squares(certificate)
    assert "is optimal" in verify_solution(model, certificate).detail


def test_a_search_that_stops_while_the_vectors_run_keeps_their_bound(certified, monkeypatch):
    model, run = certified[0], Consensus.run
    searches, enter = [], Search.__enter__
    monkeypatch.setattr(Search, "__enter__", lambda self: searches.append(self) or enter(self))

    def run_and_stop(relaxation, *limits):
        run(relaxation, *limits)
        if relaxation.vectors:
            searches[0].deadline.cancel()

    monkeypatch.setattr(Consensus, "run", run_and_stop)
    assert steps_with_squares(solve(model, certify=True, threads=1).certificate)


@pytest.mark.parametrize(
    "tamper",
    [
        lambda step: step.pop(),
        lambda step: step.append(step[-1]),
        lambda step: step[3][0].reverse(),
        lambda step: step[3][1][1].__setitem__(0, 0.5),
        lambda step: step[3][2].__setitem__(0, "-1"),
        lambda step: step[3][2].__setitem__(1, "0"),
    ],
)
def test_altered_squares_are_rejected(certified, tamper):
    model, altered = certified[0], copy.deepcopy(certified[1])
    for step in steps_with_squares(altered):
        tamper(step)
    assert not verify_solution(model, sealed(altered)).valid
