"""The efficient price from quotes: `estimate` averages it in windows, and `tracker` follows it."""
