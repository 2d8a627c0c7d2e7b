"""Fits the price model to a history of prices, or to a price that the market paid."""
