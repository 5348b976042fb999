"""Times are whole nanoseconds, since a float cannot hold them for an epoch."""

SECOND = 10**9
DAY = 86_400 * SECOND
NANOSECONDS = {"s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}
# Later than 1979 as an epoch; anything earlier is a count from the caller's own origin.
EARLIEST_EPOCH = 300_000_000 * SECOND
