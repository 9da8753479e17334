"""Plumbing that knows no choice theory: exact numbers, errors, verdicts, deadlines, display,
and calls to HiGHS, Z3 and Numba.
"""
