"""A storage run through past prices, with what it earned set beside what was forecast."""
