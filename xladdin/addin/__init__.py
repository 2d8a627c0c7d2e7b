"""xladdin.xlam: its VBA, its builder, and the values and orders that pass to and from it."""
