"""The validated sample, its censoring and rounding, and its nonparametric estimate."""
