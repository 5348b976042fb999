"""The price's average and its volatility in each window."""
