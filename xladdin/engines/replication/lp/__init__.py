"""The linear programme: its variables, its families of constraints and its option columns."""
