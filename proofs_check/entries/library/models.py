"""The model's probabilities, and its embeddings in classic models."""

import itertools
import math
import random
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from proofs_check.entries.library import samples
from proofs_check.entries.library.samples import PRODUCTS, Names, differs, shown, subsets
from proofs_check.statement import Cases
from theory import (
    ChoiceModel,
    Logit,
    MixedLogit,
    Model,
    RankingModel,
    as_mixed_logit,
    as_rankings,
    independent_attention,
    predict,
)

_THIRDS = (Fraction(1, 3), Fraction(2, 3))


def _gives(title: str, model: ChoiceModel, truth: Callable[[str | None, Names], Fraction]) -> Cases:
    """Every way to ask a model for a probability."""
    full = model.table()
    for choice, offered in samples.cells(model.products):
        answers = {
            "probability": model.probability(choice, offered),
            "probabilities": model.probabilities(offered).get(choice, 0),
            "table": full.probability(choice, offered),
            "partial table": model.table([offered]).probability(choice, offered),
            "predict": predict(model, offered).probabilities.get(choice, 0),
        }
        yield differs("predict's assortment", set(predict(model, offered).assortment), set(offered))
        for way, answer in answers.items():
            yield differs(
                f"{title}, {way} of {choice} at {shown(offered)},", answer, truth(choice, offered)
            )


def probabilities() -> Cases:
    for model in samples.models():
        yield from _gives("Model", model, partial(samples.probability, model.types))


def distributions() -> Cases:
    """A model is its weights: a set that is listed in parts is the same, and nothing else is."""
    models = list(samples.models())
    for model in models:
        parts = [(C, w * share) for C, w in model.types.items() for share in _THIRDS]
        yield differs("a model listed in parts", Model(model.products, parts).types, model.types)
        for other in models:
            is_same = (model.types, model.revenues) == (other.types, other.revenues)
            yield differs("equality of models", model == other, is_same)


def conditionals() -> Cases:
    for model in samples.models():
        for offered in subsets(model.products):
            seen = {names & offered for names in model.types}
            truth = {
                X: sum(w for names, w in model.types.items() if names & offered == X) for X in seen
            }
            yield differs(
                f"Model.conditional at {shown(offered)}", model.conditional(offered), truth
            )


def rankings() -> Cases:
    orders = [order for size in range(4) for order in itertools.permutations(PRODUCTS[:3], size)]
    weights = samples.shares(orders, random.Random(2))

    def by_first_offered(choice: str | None, offered: Names) -> Fraction:
        first = {order: next((name for name in order if name in offered), None) for order in orders}
        return Fraction(sum(weights[order] for order in orders if first[order] == choice))

    yield from _gives("RankingModel", RankingModel(PRODUCTS[:3], weights), by_first_offered)
    for model in samples.models():
        yield from _gives(
            "as_rankings", as_rankings(model), partial(samples.probability, model.types)
        )


def attention() -> Cases:
    chances = dict(zip(PRODUCTS, [Fraction(2, 7), Fraction(1), Fraction(5, 11), Fraction(0)]))
    model = independent_attention(chances)
    yield differs("independent_attention's products", model.products, PRODUCTS)
    for offered in subsets(PRODUCTS):
        unnoticed = math.prod(1 - chances[name] for name in offered)
        yield differs(
            f"independent_attention at {shown(offered)}",
            model.probability(None, offered),
            unnoticed,
        )


def _logit(attractions: dict[str, Fraction], choice: str | None, offered: Names) -> Fraction:
    own = (
        Fraction(1) if choice is None else attractions[choice] if choice in offered else Fraction(0)
    )
    return own / (1 + sum(attractions[name] for name in offered))


def logits() -> Cases:
    first = dict(zip(PRODUCTS, map(Fraction, ["3", "1/2", "0", "7/5"])))
    second = dict(zip(PRODUCTS, map(Fraction, ["1/3", "4", "2", "9"])))
    yield from _gives("Logit", Logit(first), partial(_logit, first))
    mixed = MixedLogit([(Logit(first), "2/7"), (Logit(second), "5/7")])
    yield from _gives(
        "MixedLogit", mixed, lambda *at: (2 * _logit(first, *at) + 5 * _logit(second, *at)) / 7
    )


def mixed_logit() -> Cases:
    for model, large in itertools.product(samples.models(), [Fraction(3), Fraction(1000)]):
        embedded = as_mixed_logit(model, large)
        segments = {
            C: {name: large if name in C else Fraction(0) for name in model.products}
            for C in model.types
        }
        for choice, offered in samples.cells(model.products):
            found, what = (
                embedded.probability(choice, offered),
                f"as_mixed_logit at {shown(offered)}",
            )
            truth = sum(w * _logit(segments[C], choice, offered) for C, w in model.types.items())
            yield differs(what, found, truth)
            distance = abs(found - samples.probability(model.types, choice, offered))
            yield None if distance <= 1 / (1 + large) else f"{what} is off by {distance}"
