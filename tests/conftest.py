from hypothesis import HealthCheck, settings

# The same examples at every run. Kernels compile on first use, so there is no deadline.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
