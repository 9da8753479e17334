"""Running the public functions that implement each statement, exactly, on small fixed inputs.
They are compared with `samples`, which restates the definitions and shares no code with them.
"""
