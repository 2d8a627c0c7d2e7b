"""Reads a history of spot prices or forward curves, as users save one."""
