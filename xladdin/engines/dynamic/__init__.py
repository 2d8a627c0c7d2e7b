"""The value of deciding daily: a policy, and an upper bound on the best."""
