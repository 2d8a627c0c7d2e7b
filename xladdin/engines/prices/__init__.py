"""The price model, which the simulating engines are given."""
