"""A user's own verdict, stated and confirmed in Coq."""
