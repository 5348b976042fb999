"""One reader for every route and the command line: bytes in, typed columns out."""
