"""The paper's statements, each with a machine check and with mutants that the check refutes.

Names load on first use, so that confirming a user's verdict does not wait for the catalogue.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from proofs_check.catalogue import CATALOGUE as CATALOGUE
    from proofs_check.results import CheckResult as CheckResult
    from proofs_check.results import CheckResults as CheckResults
    from proofs_check.runner import check as check
    from proofs_check.runner import check_statement as check_statement
    from proofs_check.statement import Statement as Statement
    from proofs_check.verdicts.confirming import confirm_in_coq as confirm_in_coq

_HOMES = {
    "CATALOGUE": "catalogue",
    "CheckResult": "results",
    "CheckResults": "results",
    "Statement": "statement",
    "check": "runner",
    "check_statement": "runner",
    "confirm_in_coq": "verdicts.confirming",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
