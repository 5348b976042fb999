"""From quotes to windows to the time-averaged efficient price."""
