"""Finds a table among titles, notes and blanks, and reads its columns."""
