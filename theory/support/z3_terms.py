"""Making Z3's terms and solvers. A context serves one thread at a time, so each has its own.

The connectives also take Python's truth values, and fold them away.
"""

import threading
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeAlias

import z3

from theory.support.exact import exact, exact_text

Term: TypeAlias = Any  # a Z3 expression, or a Python number or truth value in its place

_own = threading.local()


def context() -> Any:
    if not hasattr(_own, "context"):
        _own.context = z3.Context()
        # The garbage collector may free this context's terms from any thread.
        z3.Z3_enable_concurrent_dec_ref(_own.context.ref())
    return _own.context


def real(name: str) -> Term:
    return z3.Real(name, context())


def integer(name: str) -> Term:
    return z3.Int(name, context())


def flag(name: str) -> Term:
    return z3.Bool(name, context())


def rational(value: Fraction | int) -> Term:
    return z3.RealVal(exact_text(value), context())


def whole(value: int) -> Term:
    return z3.IntVal(exact_text(value), context())


def formula(test: Term) -> Term:
    return z3.BoolVal(test, context()) if isinstance(test, bool) else test


def _joined(parts: Iterable[Term], deciding: bool, join: Any) -> Term:
    open_parts = []
    for part in parts:
        if part is deciding:
            return deciding
        if not isinstance(part, bool):
            open_parts.append(part)
    return join(open_parts) if open_parts[1:] else next(iter(open_parts), not deciding)


def all_of(*parts: Term) -> Term:
    return _joined(parts, False, z3.And)


def any_of(*parts: Term) -> Term:
    return _joined(parts, True, z3.Or)


def negation(test: Term) -> Term:
    return not test if isinstance(test, bool) else z3.Not(test)


def implication(premise: Term, conclusion: Term) -> Term:
    return any_of(negation(premise), conclusion)


def choice(test: Term, then: Term, otherwise: Term) -> Term:
    if isinstance(test, bool):
        return then if test else otherwise
    return z3.If(test, then, otherwise, context())


def parsed(script: str) -> Any:
    """The assertions of an SMT-LIB script."""
    return z3.parse_smt2_string(script, ctx=context())


def solver(logic: str | None = None, home: Any = None) -> Any:
    """Z3's default solver; with a logic, its solver for that; with `""`, its plain SMT core."""
    home = home or context()
    if logic is None:
        return z3.Solver(ctx=home)
    return z3.SolverFor(logic, ctx=home) if logic else z3.SimpleSolver(home)


def fraction(value: Term) -> Fraction:
    """A rational value from a model."""
    return exact(value.as_string())
