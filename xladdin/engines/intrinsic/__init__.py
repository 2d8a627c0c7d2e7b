"""The best schedule of daily nominations on one curve, by dynamic programming over the stock."""
