"""Checking the shape of JSON data."""

from collections.abc import Mapping
from typing import Any, TypeVar

from theory.support.errors import InputError, quoted

_Value = TypeVar("_Value")
_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "text", int: "a whole number"}


def expect(value: Any, kind: type[_Value], what: str) -> _Value:
    if not isinstance(value, kind) or isinstance(value, bool):
        raise InputError(f"{what} must be {_KINDS[kind]}, not {quoted(value, 40)}")
    return value


def required(document: Mapping[str, Any], key: str) -> Any:
    if key not in document:
        raise InputError(f'the key "{key}" is missing')
    return document[key]


def field(document: Mapping[str, Any], key: str, kind: type[_Value]) -> _Value:
    return expect(required(document, key), kind, f'"{key}"')


def require_format(document: Any, name: str, newest: int) -> None:
    if not isinstance(document, Mapping) or document.get("format") != name:
        found = document.get("format") if isinstance(document, Mapping) else None
        raise InputError(
            f'expected "format": "{name}"' + (f", not {quoted(found)}" if found else "")
        )
    if (version := field(document, "version", int)) > newest:
        raise InputError(
            f"{name} version {quoted(version)} is newer than this program reads ({newest}); "
            "upgrade csm-workbench"
        )
    if version < 1:
        raise InputError(f"{name} has no version {quoted(version)}")
