"""Workbooks, CSV folders and JSON files, read and written."""
