"""Joint tail probabilities, fast and right to the last digits."""
