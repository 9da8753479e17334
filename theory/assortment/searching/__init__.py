"""What only proposes steps and assortments, often in floating point.
A fault here can cost time, but the trusted kernel checks each step.
"""
