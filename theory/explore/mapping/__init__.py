"""Settling which of some axioms and classes imply which."""
