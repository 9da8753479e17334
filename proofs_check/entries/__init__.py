"""Each statement of the paper with its check, a module for each topic."""
