"""Turning a proof for every size into words and formulas.
Nothing here decides a verdict; each formula shown is checked again by Z3.
"""
