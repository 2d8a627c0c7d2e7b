"""Replay, cash flows and repricing. They share no code with the engines, on purpose.

So they keep their own stock step, ratchet lookup, discounting, volatility rules and option formula.
"""
