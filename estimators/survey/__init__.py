"""A first look at the rows, which trusts no error law: it counts them and does not measure."""
