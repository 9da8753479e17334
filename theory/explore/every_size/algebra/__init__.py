"""Statements about finitely many unknowns, and their proofs as data. Nothing here knows of products."""
