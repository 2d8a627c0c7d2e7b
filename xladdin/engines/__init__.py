"""Each engine takes a case and gives a result of its own."""
