"""The paper's statements, each with a machine check and with mutants that the check refutes."""

from proofs_check.catalogue import CATALOGUE
from proofs_check.results import CheckResult, CheckResults
from proofs_check.runner import check, check_statement
from proofs_check.statement import Statement
from proofs_check.verdicts.confirming import confirm_in_coq

__all__ = [
    "CATALOGUE",
    "CheckResult",
    "CheckResults",
    "Statement",
    "check",
    "check_statement",
    "confirm_in_coq",
]
