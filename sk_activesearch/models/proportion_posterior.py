"""The joint model of all labels: a mixture of low-rank probit Gaussian processes on the cells.

An item in a cell with features φ is a target if  b·√(1 + s²) + s·φ·w + noise > 0,  with w and the
noise standard normal. Φ(b) is about the base rate, and s is how strongly similar items agree.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, softmax

from sk_activesearch.kernels.probit import absorb, add_label_covariance, finish_mixture

# The prior on s. At 0 the features play no part, and the model is binomial.
STRENGTHS = (0.0, 0.75, 2.0)
STRENGTH_WEIGHTS = (0.4, 0.3, 0.3)
BASE_RATE_SD = 1.2


class Component(NamedTuple):
    """The Gaussian posterior of the constant and the weights, for one strength."""

    log_weight: float
    mean: np.ndarray
    cov: np.ndarray


class LabelMoments(NamedTuple):
    """The probability of each cell, and the covariance of two distinct items in any two cells."""

    p: np.ndarray
    cov: np.ndarray

    def with_count(self, counts: np.ndarray) -> np.ndarray:
        """Return the covariance of the count over these items with one of them in each cell."""
        # einsum, unlike BLAS, adds in the same order whatever the number of threads.
        with_all = np.einsum("ij,j->i", self.cov, counts.astype(np.float64))
        return with_all - self.cov.diagonal() + self.p * (1 - self.p)

    def of_count(self, counts: np.ndarray) -> tuple[float, float]:
        """Return the mean and variance of the targets among ``counts[c]`` items of each cell."""
        return float(counts @ self.p), float(counts @ self.with_count(counts))


@dataclass(frozen=True)
class Posterior:
    """The model after some labels. ``design`` is a column of ones, then the cells' features."""

    design: np.ndarray
    components: tuple[Component, ...]

    @classmethod
    def prior(cls, features: np.ndarray, base_rate: float) -> "Posterior":
        components = []
        for strength, weight in zip(STRENGTHS, STRENGTH_WEIGHTS, strict=True):
            variances = np.full(1 + features.shape[1] if strength else 1, strength**2)
            variances[0] = BASE_RATE_SD**2 * (1 + strength**2)
            mean = np.zeros(len(variances))
            mean[0] = ndtri(base_rate) * np.sqrt(1 + strength**2)
            components.append(Component(np.log(weight), mean, np.diag(variances)))
        return cls(np.column_stack([np.ones(len(features)), features]), tuple(components))

    def given(self, cells: np.ndarray, labels: np.ndarray, handpicked: np.ndarray) -> "Posterior":
        """Condition on labels, by expectation propagation. Their order makes no difference."""
        rows = self.design[cells] * (2.0 * labels - 1)[:, None]
        # A handpicked label tells how its cell compares with others, and nothing of the constant.
        rows[handpicked, 0] = 0
        rows = rows[np.lexsort((handpicked, labels, cells))]
        components = []
        for log_weight, mean, cov in self.components:
            mean, cov = mean.copy(), cov.copy()
            log_evidence = absorb(np.ascontiguousarray(rows[:, : len(mean)]), mean, cov)
            components.append(Component(log_weight + log_evidence, mean, cov))
        return Posterior(self.design, tuple(components))

    def supposing(self, cell: int, label: int) -> "Posterior":
        """Condition on one imagined label."""
        return self.given(np.array([cell]), np.array([label]), np.array([False]))

    @property
    def weights(self) -> np.ndarray:
        """The posterior probability of each strength."""
        return softmax([component.log_weight for component in self.components])

    @cached_property
    def moments(self) -> LabelMoments:
        weights, n_cells = self.weights, len(self.design)
        p, within = np.empty((len(weights), n_cells)), np.zeros((n_cells, n_cells))
        shared = np.zeros((1, 1))
        for index, (_, mean, cov) in enumerate(self.components):
            # Without features all cells are alike, so one stands for them.
            design, out = (np.ones((1, 1)), shared) if len(mean) == 1 else (self.design, within)
            p[index] = add_label_covariance(design, mean, cov, weights[index], out)
        within += shared[0, 0]
        return LabelMoments(finish_mixture(p, weights, within), within)
