"""Printing a proof for every size. Nothing here decides a verdict, or asks a solver."""
