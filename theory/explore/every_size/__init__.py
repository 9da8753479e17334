"""Provers for every number of products, a module for each argument.
proofs_check/arguments.md has the written steps that they rest on.
"""
