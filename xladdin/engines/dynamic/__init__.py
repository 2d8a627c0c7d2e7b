"""The value of deciding daily: a price model, a policy, its upper bound and rolling intrinsic."""
