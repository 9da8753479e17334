"""A proof for every n, restated for the checker in Checker.v. None of this is trusted."""
