"""One cell to one value: numbers, dates and words as people type them."""
