"""Files and frames in; results, tables and pictures out. Nothing here knows of a server."""
