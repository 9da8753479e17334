"""Testing a claim on random samples."""
