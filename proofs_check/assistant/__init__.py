"""Asking the Coq proof assistant: building the development in `proofs_check/coq`,
and confirming its theorems against the audited statements."""
