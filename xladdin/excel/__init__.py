"""The Python that Excel calls: worksheet functions, the macro and the ribbon's buttons."""
