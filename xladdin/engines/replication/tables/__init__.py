"""The portfolio as published tables. Nothing outside the engine reads its arrays."""
