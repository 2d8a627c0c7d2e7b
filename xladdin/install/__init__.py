"""Puts the add-in into Excel, takes it out, and finds out why it does not work.

Importing any module here needs only the standard library: doctor runs when the rest cannot.
"""
