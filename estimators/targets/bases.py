"""Bases that are orthonormal for the mean over the domain, each as a stack of weights."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from estimators.common.arrays import Floats


@dataclass(frozen=True)
class Basis(ABC):
    """A basis is written for u in [0, 1], and returns one row for each term."""

    low: float
    high: float
    terms: int

    @property
    def knots(self) -> Floats:
        return self.low + (self.high - self.low) * self._unit_knots()

    def at(self, x: Floats) -> Floats:
        return self._values(self._unit(x))

    def antiderivative(self, x: Floats) -> Floats:
        return self._integrals(self._unit(x)) * (self.high - self.low)

    def _unit(self, x: Floats) -> Floats:
        return (x - self.low) / (self.high - self.low)

    @property
    def _orders(self) -> Floats:
        return np.arange(self.terms, dtype=float)[:, None]

    @abstractmethod
    def _unit_knots(self) -> Floats: ...

    @abstractmethod
    def _values(self, u: Floats) -> Floats: ...

    @abstractmethod
    def _integrals(self, u: Floats) -> Floats: ...


class Cosine(Basis):
    """1, then sqrt(2) cos(pi m u)."""

    def _unit_knots(self) -> Floats:
        return np.linspace(0, 1, self.terms + 1)

    def _values(self, u: Floats) -> Floats:
        return np.vstack((np.ones(u.size), np.sqrt(2) * np.cos(np.pi * self._orders[1:] * u)))

    def _integrals(self, u: Floats) -> Floats:
        frequencies = np.pi * self._orders[1:]
        return np.vstack((u, np.sqrt(2) * np.sin(frequencies * u) / frequencies))


class Legendre(Basis):
    """sqrt(2 m + 1) P_m(2 u - 1)."""

    def _unit_knots(self) -> Floats:
        return np.square(np.sin(np.linspace(0, np.pi / 2, self.terms + 1)))

    def _values(self, u: Floats) -> Floats:
        return np.asarray(np.sqrt(2 * self._orders + 1) * legvander(2 * u - 1, self.terms - 1).T)

    def _integrals(self, u: Floats) -> Floats:
        p = legvander(2 * u - 1, self.terms).T
        return np.vstack((u, (p[2:] - p[:-2]) / (2 * np.sqrt(2 * self._orders[1:] + 1))))


class Haar(Basis):
    """1, then for m = 2^j + k: 2^(j/2) on the first half of [k, k + 1) / 2^j, minus that after."""

    def _unit_knots(self) -> Floats:
        return np.linspace(0, 1, 2 ** (self.terms - 1).bit_length() + 1)

    def _values(self, u: Floats) -> Floats:
        dilation, t = self._local(np.minimum(u, 1 - 2**-53))
        signs = np.where(t < 0.5, 1, -1) * ((t >= 0) & (t < 1))
        return np.vstack((np.ones(u.size), np.sqrt(dilation) * signs))

    def _integrals(self, u: Floats) -> Floats:
        dilation, t = self._local(u)
        return np.vstack((u, np.maximum(np.minimum(t, 1 - t), 0) / np.sqrt(dilation)))

    def _local(self, u: Floats) -> tuple[Floats, Floats]:
        orders = self._orders[1:]
        dilation = 2 ** np.floor(np.log2(orders))
        return dilation, dilation * u - (orders - dilation)


BASES: dict[str, type[Basis]] = {"cosine": Cosine, "legendre": Legendre, "haar": Haar}
