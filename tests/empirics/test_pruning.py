"""The certificate past the reach of the transform."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from empirics import Sales, fit
from empirics.families import sets
from empirics.families.base import Pricing
from empirics.families.pruning import SetTree
from empirics.families.transforms import all_set_scores, set_sizes
from theory.support.deadline import Deadline


def pricing(seed, size):
    """Sparse or dense shelves; prices of either sign, or with ties, or of very unlike sizes."""
    source = np.random.default_rng(seed)
    offered = source.random((source.integers(1, 9), size)) < source.uniform(0.1, 1)
    shape = (len(offered), size + 1)
    prices = [
        source.normal(size=shape),
        source.integers(0, 3, shape) / 3,
        source.lognormal(0, 4, shape),
    ][seed % 3]
    return Pricing(offered, prices, 0, {}, 10, Deadline())


def exact_score(mask, request):
    score = Fraction(0)
    for offered, prices in zip(request.offered, request.prices):
        met = [Fraction(prices[j]) for j in np.flatnonzero(offered) if mask >> int(j) & 1]
        score += sum(met) / len(met) if met else Fraction(prices[-1])
    return score


@pytest.mark.parametrize("seed", range(60))
def test_the_bound_holds_in_exact_arithmetic_and_no_better_set_is_missed(seed):
    size, largest = 1 + seed % 7, min(1 + seed % 7, 1 + seed % 11)
    request = pricing(seed, size)
    scores = {m: exact_score(m, request) for m in range(1 << size) if m.bit_count() <= largest}
    best = max(scores.values())
    margin = 1e-10 * np.abs(request.prices).sum() + 1e-12
    for above in (float(best) + margin, float(best) + 0.3, np.inf):
        bound = SetTree(replace(request, above=above), largest).bound()
        assert best <= Fraction(bound)
        assert bound <= above + margin
    # With every set known, the search goes on to the sets themselves, where only rounding is left.
    tight = SetTree(replace(request, above=-np.inf, known=scores), largest).bound()
    assert best <= Fraction(tight) <= best + Fraction(margin)
    tree = SetTree(replace(request, above=float(best) - margin), largest)
    tree.bound()
    assert tree.found
    assert all(scores[mask] >= best - 2 * Fraction(margin) for mask in tree.found)


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_of_many_batches_has_every_set_above_the_level(seed):
    request, largest = pricing(3 * seed, 15), (15, 6)[seed % 2]
    scores = np.where(
        set_sizes(15) <= largest, all_set_scores(request.offered, request.prices)[0], -np.inf
    )
    levels = np.unique(scores.round(7))[-40:]
    request = replace(request, above=levels[:2].mean())
    expected = set(np.flatnonzero(scores > request.above).tolist())
    for hidden in sorted(expected)[:: len(expected) // 3]:
        tree = SetTree(replace(request, known=expected - {hidden}), largest)
        tree._batch = 8
        tree.bound()
        assert set(tree.found) == {hidden}


def test_a_search_that_is_cut_short_gives_no_bound():
    request = replace(pricing(0, 7), above=np.inf, deadline=Deadline(0))
    assert SetTree(request, 7).bound() is None


def shop(size, assortments, stocked, seed=0):
    source = np.random.default_rng(seed)
    offered = source.random((assortments, size)) < stocked
    means = np.column_stack([offered, np.ones(assortments)]) * source.lognormal(3, 1, size + 1)
    counts = source.poisson(means * source.lognormal(0, 0.4, means.shape))
    return Sales(tuple(f"p{i}" for i in range(size)), offered, counts.astype(float))


def test_pruning_alone_reaches_the_optimum_of_the_transform(monkeypatch):
    sales = shop(14, 12, 0.8)
    expected = fit(sales)
    monkeypatch.setattr(sets, "MAX_TRANSFORM", 0)
    monkeypatch.setattr(sets, "_CLIMBS", 1)  # so that climbing leaves sets for the tree to find
    pruned = fit(sales)
    assert (expected.converged, pruned.converged) == (True, True)
    assert pruned.log_likelihood == pytest.approx(expected.log_likelihood, abs=1e-7)


def test_thirty_products_are_certified():
    fitted = fit(shop(30, 12, 0.9))
    assert (fitted.converged, fitted.notes) == (True, ())


def test_many_products_in_pairs_are_certified_by_the_milp():
    source = np.random.default_rng(0)
    offered = source.permuted(np.tile(np.arange(60) < 2, (60, 1)), axis=1)
    counts = source.integers(1, 30, (60, 61)) * np.column_stack([offered, np.ones(60)])
    assert fit(Sales(tuple(f"p{i}" for i in range(60)), offered, counts)).converged


def test_with_no_proof_in_reach_the_fit_stops_and_says_so():
    fitted = fit(shop(70, 16, 0.6), time_limit=30)
    assert not fitted.converged
    assert "may well be the best" in fitted.notes[0]


@pytest.mark.external
@pytest.mark.parametrize(("products", "value"), [(26, -2.870682), (31, -2.986850)])
def test_real_categories(csm, public_data, products, value):
    run = csm("fit", public_data / f"sales/tafeng_{products}.csv.gz", "--json")
    assert (run.status, run.json["converged"]) == (0, True)
    assert len(run.json["model"]["products"]) == products
    assert run.json["log_likelihood"] == pytest.approx(value, abs=1e-6)
