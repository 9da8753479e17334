"""Grounding a claim at one number of products, and the search there:
linear programs, Z3, and the certificates of the former.
"""
