"""The best portfolio of firm forwards and spread options. Start at `engine.py`."""
