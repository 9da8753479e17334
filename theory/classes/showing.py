"""The parameters of a user's class, in product names, as text and as JSON data."""

from collections.abc import Iterator, Mapping
from typing import Any

from theory.claims.violations import number_text
from theory.support.display import Block, Grid
from theory.support.exact import readable
from theory.universe import braces

TYPES, WEIGHT = "types", "weight"


def _text(value: Any) -> str:
    if isinstance(value, frozenset):
        return braces(sorted(value))
    return " > ".join(value) if isinstance(value, tuple) else readable(value)


def _entries(parameters: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in parameters.items():
        if isinstance(value, Mapping):
            for at, entry in value.items():
                indices = ", ".join(map(_text, at if isinstance(at, tuple) else [at]))
                yield f"{name}({indices})", _text(entry)
        elif not isinstance(value, list):
            yield name, _text(value)


def in_one_line(parameters: Mapping[str, Any]) -> str:
    return "; ".join(f"{name} = {value}" for name, value in _entries(parameters))


def parameter_blocks(parameters: Mapping[str, Any]) -> list[Block]:
    """The shared parameters, and then a row for each type of customer."""
    shared = [list(entry) for entry in _entries(parameters)]
    blocks: list[Block] = [Grid(["parameter", "value"], shared)] if shared else []
    for name, types in parameters.items():
        if isinstance(types, list):
            rows = [
                [_text(each[WEIGHT]), in_one_line({k: v for k, v in each.items() if k != WEIGHT})]
                for each in types
            ]
            blocks.append(Grid([WEIGHT, name.replace(TYPES, "type of customer")], rows))
    return blocks


def as_json(value: Any) -> Any:
    """A number whose indices are not one product becomes a list of `at` and `value`."""
    if isinstance(value, Mapping):
        if value and all(isinstance(key, str) for key in value):
            return {key: as_json(entry) for key, entry in value.items()}
        return [
            {"at": as_json(at if isinstance(at, tuple) else [at]), "value": as_json(entry)}
            for at, entry in value.items()
        ]
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, tuple | list):
        return list(map(as_json, value))
    return value if isinstance(value, str) else number_text(value)


def parameters_json(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {name: as_json(value) for name, value in parameters.items()}
