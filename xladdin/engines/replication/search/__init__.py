"""Column generation, and the search over flow directions and ratchet segments."""
