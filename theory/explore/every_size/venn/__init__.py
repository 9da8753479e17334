"""Reducing a clause about any number of products to finitely many unknowns, by a Venn diagram."""
