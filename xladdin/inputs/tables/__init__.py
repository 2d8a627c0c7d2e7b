"""Each standard table to its part of the case."""
