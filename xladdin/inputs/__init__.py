"""Cells to a validated case, from ranges, workbooks, CSV folders and JSON alike."""
