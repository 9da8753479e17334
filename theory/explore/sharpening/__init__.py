"""The best constant of a claim at each size, its worst instances, and a formula for it."""
