"""What `csm verify` runs, and all that an exact bound relies on.
Nothing here imports a solver, NumPy, or anything that searches.
"""
