"""The mean of a low quantile curve, which exists whatever the errors' law."""
