"""A storage from day to day: its profit, its value at risk, and what to trade and nominate."""
