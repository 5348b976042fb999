"""The shapes of requests and responses, from which the spec and the command line are made."""
