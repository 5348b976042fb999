"""Taking only as much of a step from the mid as the quotes bear out."""

from estimators.common.compiled import kernel


@kernel
def beyond_noise(step: float, noise: float) -> float:
    """Breiman's non-negative garrote: nothing of a step whose square is within `noise`."""
    return step - noise / step if step * step > noise else 0.0
