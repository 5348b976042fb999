"""Running the steps in order, and reporting what they found."""
