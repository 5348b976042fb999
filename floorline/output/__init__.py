"""An answer as JSON, a flat table, a picture or a summary."""
