"""A user's class as a claim: that some parameters give the table."""
