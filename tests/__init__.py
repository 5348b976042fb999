import os

# Most tests are small enough for plain Python, and would never reach the compiled code.
os.environ.setdefault("FLOORLINE_COMPILE", "always")
