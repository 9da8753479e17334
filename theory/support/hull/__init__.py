"""The facets of a cone over finitely many points, in whole numbers.
A linear function is stored as its values at the points, so no coordinates are ever chosen.
"""
