"""A cap on throughput, which gives the daily policy a second state."""
