"""Rolling intrinsic: the daily intrinsic, planned again on each simulated curve."""
