"""`solve`, and its methods."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from theory.assortment.certifying import certificate_document
from theory.assortment.milp.formulations import paper_formulation
from theory.assortment.searching.node import Node
from theory.assortment.searching.presolve import shrink
from theory.assortment.searching.resources import Search
from theory.assortment.searching.strategy import find_multipliers
from theory.assortment.searching.tree import MAX_DEPTH, Subtree
from theory.assortment.solution import Solution
from theory.assortment.trusted.kernel import Log
from theory.assortment.trusted.scaling import scaled_problem, with_limits
from theory.masks import revenues_of, universe_of
from theory.model import Model
from theory.support.cores import available_cores
from theory.support.deadline import Deadline, interruptible
from theory.support.errors import InputError, require_between, require_one_of, require_type
from theory.support.exact import total

__all__ = ["blocks", "solve"]

Progress = Callable[[Fraction | None, Fraction | None], None]


@dataclass(frozen=True)
class _Task:
    model: Model
    deadline: Deadline
    seed: int
    threads: int
    is_logged: bool
    progress: Progress | None
    work_limit: int | None
    gap: float


@dataclass(frozen=True)
class _Outcome:
    """With `is_complete`, the offer is optimal, or there is none and nothing is feasible."""

    offered: Iterable[int] | None
    is_complete: bool
    bound: Fraction | None = None
    log: Log | None = None
    work: int = 0


def _root(task: _Task, is_plain: bool) -> tuple[Node, Fraction]:
    problem, worth = scaled_problem(task.model, task.is_logged)
    revenues = list(revenues_of(task.model).values())
    rising = sorted(range(len(revenues)), key=lambda product: (revenues[product], -product))
    rank = {product: place for place, product in enumerate(rising)}
    root = Node(Search(rank, task.deadline, task.seed, task.threads, is_plain), problem)
    if task.work_limit is not None:
        root.search.work_limit = task.work_limit
    if report := task.progress:
        root.on_progress = lambda *ends: report(*(None if e is None else e * worth for e in ends))
    root.offer(set(problem.scopes))
    root.offer(set())
    return root, worth


def _by_search(task: _Task, is_plain: bool = False) -> _Outcome:
    root, worth = _root(task, is_plain)
    with root.search:
        best = Subtree(root).run()
    ceiling = root.problem.ceiling()
    bound = None if ceiling is None else ceiling * worth
    return _Outcome(
        best.offered if best else None, ceiling is None, bound, root.problem.log, root.search.work
    )


def _by_blocks(task: _Task) -> _Outcome:
    if (count := len(blocks(task.model))) > MAX_DEPTH:
        raise InputError(f"the blocks method is limited to {MAX_DEPTH} blocks, not {count}")
    return _by_search(task, is_plain=True)


def _by_z3(task: _Task) -> _Outcome:
    from theory.assortment.searching.z3_closing import close_with_z3

    root, worth = _root(task, is_plain=False)
    with root.search:
        if root.problem.means or root.problem.rows:
            shrink(root.problem, root.search.rank, False, task.deadline)
            root.offer(set())
        find_multipliers(root)
    is_complete = close_with_z3(root, task.deadline)
    ceiling = root.problem.ceiling()
    bound = None if ceiling is None else ceiling * worth
    return _Outcome(root.best.offered if root.best else None, is_complete or ceiling is None, bound)


def _by_enumeration(task: _Task) -> _Outcome:
    from theory.assortment.exhaustive import best_by_enumeration

    return _Outcome(*best_by_enumeration(task.model, task.deadline))


def _by_milp(task: _Task) -> _Outcome:
    from theory.assortment.milp.highs import run_highs

    options = {"random_seed": task.seed % 2**31, "mip_rel_gap": task.gap, "mip_abs_gap": 0.0}
    answer = run_highs(paper_formulation(task.model), task.deadline, options)
    bound = Fraction(repr(answer.bound)) if math.isfinite(answer.bound) else None
    return _Outcome(answer.chosen, answer.is_finished and not (task.gap and answer.is_open), bound)


_METHODS: dict[str, Callable[[_Task], _Outcome]] = {
    "auto": _by_search,
    "blocks": _by_blocks,
    "exhaustive": _by_enumeration,
    "milp": _by_milp,
    "z3": _by_z3,
}


def _checked_offer(
    model: Model, outcome: _Outcome, wanted: list[str]
) -> tuple[tuple[str, ...] | None, bool]:
    """An assortment that is feasible in exact arithmetic, and whether the method's claim stands."""

    def is_allowed(names: Iterable[str]) -> bool:
        return all(limit.allows(names) for limit in model.constraints)

    found = None if outcome.offered is None else [model.products[i] for i in outcome.offered]
    is_complete = outcome.is_complete and (found is None or is_allowed(found))
    candidates = [found] if is_complete else [found, list(model.products), wanted]
    best = max(
        (c for c in candidates if c is not None and is_allowed(c)), key=model.revenue, default=None
    )
    if best is None:
        return None, is_complete
    relevant = set().union(
        *model.types, *(c.coefficients for c in model.constraints if not c.allows(()))
    )
    trimmed = relevant.intersection(best)  # nobody considers the others
    return universe_of(model).ordered(trimmed if is_allowed(trimmed) else best), is_complete


def _upper_bound(
    model: Model, outcome: _Outcome, revenue: Fraction | None, is_exact: bool
) -> Fraction:
    """The method's bound, or else what customers would pay if each bought their dearest product."""
    if outcome.bound is None:
        price = revenues_of(model).__getitem__
        return total(
            weight * max(map(price, names), default=0) for names, weight in model.types.items()
        )
    if is_exact and revenue is not None and revenue > outcome.bound:
        raise RuntimeError("an assortment earns more than the bound; please report this model")
    return max(outcome.bound, revenue or Fraction(0))


def solve(
    model: Model,
    method: str = "auto",
    *,
    max_size: int | None = None,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    time_limit: float | None = None,
    work_limit: int | None = None,
    certify: bool = False,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    gap: float = 0,
) -> Solution:
    """Find an assortment of the highest expected revenue.

    At the time limit or on Ctrl-C it returns the best assortment so far, with a valid bound.

    Parameters
    ----------
    method
        `auto`, `blocks`, `exhaustive` or `z3`, which are exact; or `milp`, the paper's
        formulation on HiGHS, which is not.
    max_size, include, exclude
        Limits on the assortment, beside the model's own constraints.
    work_limit
        For `auto`: stop after this much `Solution.work`. With one thread, that is reproducible.
    certify
        Keep a certificate for `verify_solution`. It takes `auto` or `blocks`.
    threads
        By default every core. With one, the choice among tied optima is reproducible.
    progress
        Called with the best revenue and the bound so far, perhaps from another thread.
    gap
        For `milp`: stop within this share of the bound. The status is then `feasible`.

    Examples
    --------
    >>> model = Model(["a", "b"], {("a", "b"): "3/4", ("b",): "1/4"}, {"a": 4, "b": 1})
    >>> solution = solve(model)
    >>> solution.status, solution.assortment, solution.revenue
    ('optimal', ('a',), Fraction(3, 1))
    """
    require_type(model, Model, "csm_workbench.read_model reads a file")
    require_one_of("--method", method, _METHODS)
    if certify and method not in ("auto", "blocks"):
        raise InputError("only the methods auto and blocks write a certificate")
    require_between("--max-size", max_size, 0)
    require_between("--threads", threads, 1, 1024)
    require_between("--gap", gap, 0, 1)
    if gap and method != "milp":
        raise InputError("--gap applies to the method milp")
    revenues_of(model)
    deadline, universe = Deadline(time_limit), universe_of(model)
    wanted, banned = (
        list(universe.ordered(universe.checked(names))) for names in (include, exclude)
    )
    limits: dict[str, Any] = {"max_size": max_size, "include": wanted, "exclude": banned}
    limited = with_limits(model, **limits)
    with interruptible(deadline):
        task = _Task(
            limited,
            deadline,
            seed,
            threads or available_cores(),
            certify,
            progress,
            work_limit,
            float(gap),
        )
        outcome = _METHODS[method](task)
    names, is_complete = _checked_offer(limited, outcome, wanted)
    revenue, is_exact = None if names is None else model.revenue(names), method != "milp"
    if is_complete and (is_exact or names is None):
        bound = revenue
    else:
        bound = _upper_bound(model, outcome, revenue, is_exact)
    status: Any = "unknown" if names is None else "feasible"
    if is_complete or (is_exact and bound == revenue):
        status = "infeasible" if names is None else "optimal"
    proof = None
    if outcome.log is not None:
        proof = certificate_document(model, limits, names, bound, outcome.log)
    found = Solution(
        status, is_exact, names, revenue, bound, method, deadline.elapsed, outcome.work, proof
    )
    return replace(found, is_limited=limited is not model)


def blocks(model: Model) -> list[tuple[str, ...]]:
    """The groups of products that lie in exactly the same sets, each by falling revenue.

    >>> blocks(Model(["a", "b", "c"], {("a", "b"): "1/2", ("c",): "1/2"}, {"a": 1, "b": 2, "c": 3}))
    [('c',), ('b', 'a')]
    """
    memberships: dict[str, list[int]] = {name: [] for name in model.products}
    for number, names in enumerate(model.types):
        for name in names:
            memberships[name].append(number)
    groups: dict[tuple[int, ...], list[str]] = {}
    for name in sorted(model.products, key=revenues_of(model).__getitem__, reverse=True):
        groups.setdefault(tuple(memberships[name]), []).append(name)
    return [tuple(group) for group in groups.values()]
