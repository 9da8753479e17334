"""Revenue, blocks, the formulations and the solver's bound."""

import itertools
import random
from collections.abc import Iterator
from fractions import Fraction

from proofs_check.entries.library import samples
from proofs_check.entries.library.samples import PRODUCTS, Names, differs, shown, subsets
from proofs_check.entries.symbolic import countermodel, linear_program, solution
from proofs_check.statement import Cases
from theory import Constraint, Model, formulas
from theory.assortment import HEURISTICS, blocks, solve
from theory.assortment.milp.formulations import (
    paper_formulation,
    pattern_formulation,
    pricing_formulation,
)
from theory.assortment.milp.linear_model import LinearModel
from theory.assortment.trusted.scaling import scaled_problem
from theory.masks import revenues_of, universe_of
from theory.support import z3_terms


def _optimum(model: Model) -> Fraction:
    return max(samples.revenue(model, offered) for offered in subsets(model.products))


def revenues() -> Cases:
    for model in samples.models():
        for offered in subsets(model.products):
            what = f"Model.revenue at {shown(offered)}"
            yield differs(what, model.revenue(offered), truth := samples.revenue(model, offered))
            mask = universe_of(model).mask
            weights = {mask(names): weight for names, weight in model.types.items()}
            prices = {mask([name]): price for name, price in revenues_of(model).items()}
            found = formulas.revenue(weights, prices, mask(offered))
            yield differs(f"formulas.revenue at {shown(offered)}", found, truth)


def block_structure() -> Cases:
    for model in samples.models():
        prices = model.revenues or {}
        falling = sorted(model.products, key=lambda name: -prices[name])
        alike = {
            tuple(
                other for other in falling if all((name in C) == (other in C) for C in model.types)
            )
            for name in falling
        }
        yield differs("blocks", sorted(blocks(model)), sorted(alike))
        prefixes = ([block[:length] for length in range(len(block) + 1)] for block in blocks(model))
        candidates = [frozenset(itertools.chain(*parts)) for parts in itertools.product(*prefixes)]
        best = max(samples.revenue(model, offered) for offered in candidates)
        yield differs("the best prefixes of the blocks", best, _optimum(model))
        yield differs("solve by blocks", solve(model, "blocks", threads=1).revenue, _optimum(model))


def offering_everything() -> Cases:
    for model in samples.models():
        earned = model.revenue(HEURISTICS["offer-everything"](model))
        yield differs("offer-everything", earned, samples.revenue(model, frozenset(model.products)))


def _best_value_is(
    what: str, program: LinearModel, chosen: list[bool], value: Fraction | None
) -> Cases:
    """With the binary variables fixed, the program's maximum; `None` if it should be infeasible."""
    variables, rows = linear_program(program)
    rows += [variable == int(is_chosen) for variable, is_chosen in zip(variables, chosen)]
    if value is None:
        yield countermodel(f"{what} is allowed", *rows)
        return
    objective = sum(z3_terms.rational(gain) * v for gain, v in zip(program.objective, variables))
    yield countermodel(f"{what} can exceed {value}", *rows, objective > z3_terms.rational(value))
    is_reached = solution(*rows, objective == z3_terms.rational(value)) is not None
    yield None if is_reached else f"{what} cannot reach {value}"


def _constrained_models() -> Iterator[Model]:
    dense, sparse = [model for model in samples.models() if len(model.products) == 3][::2]
    tea, cocoa, milk = dense.products
    shelf = Constraint({tea: "1/2", cocoa: "1/3", milk: "3/4"}, "7/6")
    yield dense
    yield sparse.replace(constraints=[shelf, Constraint({tea: -1, milk: -1}, -1)])
    yield sparse.replace(constraints=[Constraint({tea: 1, milk: -2}, 99)])
    yield sparse.replace(constraints=[Constraint({tea: 1, milk: -2}, -99)])


def _is_allowed(model: Model, offered: Names) -> bool:
    return all(
        sum(c.coefficients.get(name, 0) for name in offered) <= c.at_most for c in model.constraints
    )


def formulations() -> Cases:
    for model in _constrained_models():
        for offered in subsets(model.products):
            is_allowed = _is_allowed(model, offered)
            yield differs(
                "Constraint.allows", all(c.allows(offered) for c in model.constraints), is_allowed
            )
            value = samples.revenue(model, offered) if is_allowed else None
            chosen = [name in offered for name in model.products]
            for build in (paper_formulation, pattern_formulation):
                yield from _best_value_is(
                    f"{build.__name__} at {shown(offered)}", build(model), chosen, value
                )


def pricing() -> Cases:
    names, source = PRODUCTS[:3], random.Random(3)
    worths = {S: samples.shares([*sorted(S), None], source) for S in subsets(names)[2:]}
    rows = [({names.index(j): row[j] for j in sorted(S)}, row[None]) for S, row in worths.items()]
    program = pricing_formulation(len(names), 2, rows)
    for considered in subsets(names):
        score = sum(
            worth * samples.probability({considered: Fraction(1)}, choice, offered)
            for offered, row in worths.items()
            for choice, worth in row.items()
        )
        value = Fraction(score) if len(considered) <= 2 else None
        chosen = [name in considered for name in names]
        yield from _best_value_is(
            f"pricing_formulation at {shown(considered)}", program, chosen, value
        )


def kernel_bound() -> Cases:
    """Shifting multipliers in the solver's kernel gives the bound of the statement."""
    source = random.Random(4)
    for model in samples.models():
        problem, worth = scaled_problem(model)
        place = {name: number for number, name in enumerate(model.products)}
        step = problem.unit
        # A set of one product takes what the others give up, so each product's multipliers balance.
        given = {
            (C, name): source.randint(-9, 9) * step
            for C in model.types
            if len(C) > 1
            for name in sorted(C)
        }
        moves = [
            (tuple(sorted(map(place.__getitem__, C))), (place[n],), [0, m])
            for (C, n), m in given.items()
        ]
        problem.shift(moves, [])
        for name in model.products:
            given[frozenset([name]), name] = -sum(
                m for (_, other), m in given.items() if other == name
            )
        prices, bound = model.revenues or {}, Fraction(0)
        for C in {C for C, _ in given}:
            bound += max(
                sum(
                    model.types.get(C, 0) * prices[name] / len(Z) - given[C, name] * worth
                    for name in Z
                )
                for Z in subsets(C)
            )
        yield differs("the kernel's bound", (problem.bound({}) or 0) * worth, bound)
        yield None if bound >= _optimum(model) else f"the bound {bound} is below the optimum"
