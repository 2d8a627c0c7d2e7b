"""Replay, cash flows and repricing. They share no code with the engines, on purpose."""
