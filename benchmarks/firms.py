"""Made-up firms under a known frontier, which is increasing and concave."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimators.common.arrays import Floats

Rng = np.random.Generator
RETURNS_TO_SCALE = 0.8
MEAN_LOSS = 0.2
"""As a share of the frontier, or of its median where inefficiency is additive."""
MEAN_LOG_DISTANCE = 0.25

# Each has mean 1.
LAWS: dict[str, Callable[[Rng, int], Floats]] = {
    "exponential": lambda rng, n: rng.exponential(size=n),
    "half-normal": lambda rng, n: np.abs(rng.normal(size=n)) * np.sqrt(np.pi / 2),
    "uniform": lambda rng, n: rng.uniform(0, 2, n),
    "gamma 2": lambda rng, n: rng.gamma(2, 1 / 2, n),
    "a tenth at zero": lambda rng, n: rng.exponential(1 / 0.9, n) * (rng.random(n) < 0.9),
}


def even_inputs(rng: Rng, n: int, inputs: int) -> Floats:
    """Independent of each other, so that few firms can be compared."""
    return rng.uniform(1, 10, (n, inputs))


def skewed_inputs(rng: Rng, n: int, inputs: int) -> Floats:
    """As in real firms: a few are large, and use more of everything."""
    return 5 * np.exp(0.8 * rng.normal(size=(n, 1)) + 0.4 * rng.normal(size=(n, inputs)))


DESIGNS = {"even": even_inputs, "skewed": skewed_inputs}


def frontier(x: Floats, returns_to_scale: float = RETURNS_TO_SCALE) -> Floats:
    return np.asarray(np.exp(returns_to_scale * np.log(x / 5).mean(axis=1)))


@dataclass(frozen=True)
class Firms:
    n: int
    inputs: int
    design: str = "even"
    inefficiency: str = "additive"
    """Or multiplicative, or "first input": additive, and in proportion to that input."""
    law: str = "exponential"

    def draw(self, rng: Rng) -> tuple[Floats, Floats, float]:
        """The inputs, the output, and the frontier's mean."""
        x = DESIGNS[self.design](rng, self.n, self.inputs)
        best, losses = frontier(x), MEAN_LOSS * LAWS[self.law](rng, self.n)
        outputs = {
            "additive": best - losses,
            "multiplicative": best * np.exp(-losses),
            "first input": best - losses * x[:, 0] / 5,
        }
        return x, outputs[self.inefficiency], float(best.mean())


@dataclass(frozen=True)
class JointProducers:
    """Firms with several outputs, of which the frontier bounds the Euclidean length."""

    n: int
    inputs: int = 2
    outputs: int = 2
    design: str = "even"
    law: str = "exponential"
    wastes: str = "input"
    """Whether a firm uses too much of every input, or makes too little of every output."""
    returns_to_scale: float = RETURNS_TO_SCALE
    noise: float = 0.0
    """The standard deviation of a normal error in the outputs' logarithm."""

    def draw(self, rng: Rng) -> tuple[Floats, Floats, dict[str, float]]:
        """The inputs, the outputs, and the true geometric mean efficiency in each orientation."""
        x = DESIGNS[self.design](rng, self.n, self.inputs)
        mix = np.abs(rng.normal(size=(self.n, self.outputs)))
        lengths = frontier(x, self.returns_to_scale) * np.exp(self.noise * rng.normal(size=self.n))
        y = mix * (lengths / np.linalg.norm(mix, axis=1))[:, None]
        losses = MEAN_LOG_DISTANCE * LAWS[self.law](rng, self.n)[:, None]
        if self.wastes == "input":
            x, in_inputs = x * np.exp(losses), losses.mean()
        else:
            y, in_inputs = y * np.exp(-losses), losses.mean() / self.returns_to_scale
        truths = {"input": in_inputs, "output": in_inputs * self.returns_to_scale}
        return x, y, {orientation: float(np.exp(-own)) for orientation, own in truths.items()}
