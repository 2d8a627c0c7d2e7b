"""The product's version, which the build and every audit trail read."""

__version__ = "1.1.1"
