"""A cache for functions whose last argument is a deadline, which has no bearing on the result."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_MOST = 256


def remembered(function: Function) -> Function:
    known: dict[tuple[Any, ...], Any] = {}

    @functools.wraps(function)
    def answer(*arguments: Any) -> Any:
        if (key := arguments[:-1]) not in known:
            if len(known) >= _MOST:
                known.clear()
            known[key] = function(*arguments)
        return known[key]

    return cast(Function, answer)
