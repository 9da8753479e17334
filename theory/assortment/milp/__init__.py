"""The assortment problem as a mixed-integer linear program,
and HiGHS to solve it in floating point.
"""
