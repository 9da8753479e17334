"""Model files."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from csm_workbench.formats.files import FilePath, ending
from csm_workbench.formats.json_files import read_json, write_json
from theory import Constraint, InputError, Model
from theory.model import FORMAT, VERSION
from theory.support.documents import expect, field, require_format, required
from theory.support.errors import located, quoted, suggestion
from theory.support.exact import exact
from theory.universe import Universe

__all__ = ["read_model", "write_model"]

_KEYS = ("format", "version", "products", "types", "revenues", "constraints", "meta")
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet")


def _with_keys(value: Any, what: str, *allowed: str) -> dict[str, Any]:
    """Refuse an unknown key: a misspelt one would silently change the model."""
    for key in (members := expect(value, dict, what)):
        if key == "at_least" and "at_most" in allowed:
            raise InputError(
                "there is no at_least; negate the coefficients and the limit, and use at_most"
            )
        if key not in allowed:
            raise InputError(f"unknown key {quoted(key)}{suggestion(key, allowed)}")
    return members


def _numbers(members: dict[str, Any], universe: Universe) -> dict[str, Fraction]:
    universe.checked(members)
    numbers = {}
    for name, value in members.items():
        with located(quoted(name)):
            numbers[name] = exact(value)
    return numbers


def _plain(value: Any) -> Any:
    """JSON data without `Decimal`: a float where that loses nothing, and otherwise text."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, Decimal):
        return float(value) if Decimal(repr(float(value))) == value else str(value)
    return value


def model_from_document(data: Any) -> Model:
    require_format(data, FORMAT, VERSION)
    document = _with_keys(data, "a model", *_KEYS)
    universe = Universe(field(document, "products", list))
    types, constraints, revenues = [], [], None
    for number, entry in enumerate(field(document, "types", list), 1):
        with located(f"type {number}"):
            names = field(_with_keys(entry, "a type", "set", "weight"), "set", list)
            if len(universe.checked(names)) != len(names):
                raise InputError("its set lists a product twice")
            types.append((names, exact(required(entry, "weight"))))
    given = {key for key, value in document.items() if value is not None}
    if "revenues" in given:
        with located("revenues"):
            revenues = _numbers(field(document, "revenues", dict), universe)
    for number, entry in enumerate(
        field(document, "constraints", list) if "constraints" in given else [], 1
    ):
        with located(f"constraint {number}"):
            _with_keys(entry, "a constraint", "coefficients", "at_most")
            coefficients = _numbers(field(entry, "coefficients", dict), universe)
            constraints.append(Constraint(coefficients, required(entry, "at_most")))
    meta = _plain(field(document, "meta", dict)) if "meta" in given else None
    return Model(universe.products, types, revenues, constraints, meta)


def read_model(path: FilePath) -> Model:
    """Read a model file. Its numbers are taken exactly as written.

    >>> read_model("examples/drinks.json").products
    ('tea', 'coffee', 'cocoa')
    """
    try:
        document = read_json(path)
    except InputError as error:
        if ending(path) not in _TABLES or not Path(path).is_file():
            raise
        advice = "If it holds sales, make a model of them first, with `csm fit FILE -o model.json`"
        raise InputError(f"{error}. A model is needed here. {advice}") from None
    with located(path):
        return model_from_document(document)


def write_model(model: Model, path: FilePath) -> None:
    """Write a model file, whole or not at all. The same model gives the same bytes.

    >>> write_model(model := Model(["tea"], {("tea",): 1}), "tea.json")
    >>> read_model("tea.json") == model
    True
    """
    write_json(path, model.to_dict())
