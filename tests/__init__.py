import os

# Most tests are small enough for plain Python, and would never reach the compiled code.
os.environ.setdefault("FLOORLINE_COMPILE", "always")
# The tables are small, so further threads would only spin.
os.environ.setdefault("POLARS_MAX_THREADS", "1")
