"""One gas day's cash, the stocks that can be reached, feasibility and the exact recursion."""
