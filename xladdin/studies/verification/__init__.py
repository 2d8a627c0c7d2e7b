"""The parts of `verify`: the saved portfolio, and the comparison of tables."""
