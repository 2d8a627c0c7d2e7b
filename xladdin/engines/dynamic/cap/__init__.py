"""A cap on throughput, which makes what is left of it a second state beside the stock."""
