"""What a survey knows of the number of targets."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import betaincinv

from sk_activesearch._checks import check_count, check_share

# A beta distribution cannot be a point, nor two: these bounds keep its parameters usable.
_TINY = 1e-12
_CONCENTRATIONS = (1e-6, 1e15)


@dataclass(frozen=True)
class SurveyEstimate:
    """The posterior of the number of targets in a pool, at one moment.

    Intervals and samples come from a beta distribution matched to the share of targets among the
    *unlabelled* items, to which the targets found are added. So they never leave what the labels
    allow.

    Attributes
    ----------
    n_items, n_labeled, n_found : int
        The size of the pool, its labelled items, and the targets among those.
    unfound_mean : float
        The expected number of targets among the unlabelled items.
    count_var : float
        The variance of that number, and so of the number in the whole pool.

    Examples
    --------
    >>> from sk_activesearch import SurveyEstimate
    >>> estimate = SurveyEstimate(1000, 100, 10, unfound_mean=90.0, count_var=400.0)
    >>> estimate.proportion, estimate.count_interval()
    (0.1, (64, 143))
    """

    n_items: int
    n_labeled: int
    n_found: int
    unfound_mean: float
    count_var: float

    @property
    def count_mean(self) -> float:
        """The expected number of targets in the pool, found or not."""
        return self.n_found + self.unfound_mean

    @property
    def proportion(self) -> float:
        """The expected share of targets in the pool."""
        return self.count_mean / self.n_items

    @property
    def posterior(self) -> Any:
        """The frozen ``scipy.stats.beta`` with the mean and variance of the proportion."""
        return stats.beta(*_match_beta(self.proportion, self.count_var / self.n_items**2))

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return the equal-tailed credible interval of the proportion."""
        low, high = self.count_interval(confidence)
        return low / self.n_items, high / self.n_items

    def count_interval(self, confidence: float = 0.95) -> tuple[int, int]:
        """Return the credible interval of the number of targets in the pool."""
        low, high = self.unfound_interval(confidence)
        return self.n_found + low, self.n_found + high

    def unfound_interval(self, confidence: float = 0.95) -> tuple[int, int]:
        """Return the credible interval of the number of unlabelled targets, rounded outwards."""
        check_share(confidence, "confidence", closed=False)
        tails = [(1 - confidence) / 2, (1 + confidence) / 2]
        low, high = self._n_unlabelled * betaincinv(*self._unfound_beta(), tails)
        return math.floor(low), math.ceil(high)

    def margin(self, confidence: float = 0.95) -> float:
        """Return the margin of error of the proportion: half the width of its interval."""
        low, high = self.interval(confidence)
        return (high - low) / 2

    def sample_counts(self, n_samples: int = 1, random_state: Any = None) -> np.ndarray:
        """Draw numbers of targets in the pool from the posterior."""
        check_count(n_samples, "n_samples")
        shares = stats.beta.rvs(*self._unfound_beta(), size=n_samples, random_state=random_state)
        return self.n_found + np.rint(self._n_unlabelled * shares).astype(np.int64)

    @property
    def _n_unlabelled(self) -> int:
        return self.n_items - self.n_labeled

    def _unfound_beta(self) -> tuple[float, float]:
        size = max(self._n_unlabelled, 1)
        return _match_beta(self.unfound_mean / size, self.count_var / size**2)


def _match_beta(mean: float, variance: float) -> tuple[float, float]:
    mean = min(max(mean, _TINY), 1 - _TINY)
    concentration = mean * (1 - mean) / variance - 1 if variance > 0 else math.inf
    concentration = float(np.clip(concentration, *_CONCENTRATIONS))
    return mean * concentration, (1 - mean) * concentration
