"""Choose the self-tuning model's settings by how well they predicted labels not yet seen."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sk_activesearch.graph.exact import Metric

# Powers of the similarity: 0 weighs all neighbours alike, and a high one trusts only the nearest.
POWERS = (0, 1, 3, 6)
_STRENGTHS = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0, 256.0, 1024.0)
_USUAL_POWER = 3
# Identical rows are trusted to share a label until the labels favour a lower weight by 3 to 1.
_TWIN_WEIGHTS = (400.0, 40.0, 0.0)
_TWIN_LOG_PRIOR = np.log([3, 1, 1])

# A search uses up its easy targets, so old predictions count for less.
_HALF_LIFE = 100
MEMORY = 3 * _HALF_LIFE


class Outlook(NamedTuple):
    """What is believed before any label: normal priors on γ's coefficients and on log c."""

    coefficients: tuple[float, float, float]
    coefficient_spreads: tuple[float, float, float]
    strength: float
    strength_spread: float
    n_presumed_negative: int


# Few presumed negatives leave unexplored regions looking hopeful.
_USUAL = Outlook((-4.0, 0.4, 0.3), (1.5, 0.3, 0.3), 2.0, 1.0, 15)
# On text a linear model is hard to beat, and one campaign has too few labels to find that out.
_FOR_COUNTS = Outlook((-5.0, 0.0, 1.0), (1.5, 0.05, 0.3), 256.0, 0.7, 100)


def outlook_for(metric: Metric) -> Outlook:
    return _FOR_COUNTS if metric == "cosine" else _USUAL


class Tuning(NamedTuple):
    """The settings of p = (c·γ + s) / (c + t).

    Attributes
    ----------
    power : int
        Neighbours are weighed by their similarity to this power.
    strength : float
        c, how far γ is trusted against the neighbours.
    coefficients : array of shape (3,)
        logit γ is the first, plus the others times the forest's and the linear model's scores.
    """

    power: int
    strength: float
    coefficients: np.ndarray

    def gamma(self, scores: np.ndarray) -> np.ndarray:
        intercept, forest, linear = self.coefficients
        return expit(intercept + forest * scores[:, 0] + linear * scores[:, 1])


def tune_with_twins(
    scores: np.ndarray,
    sums: Callable[[float], tuple[np.ndarray, np.ndarray]],
    labels: np.ndarray,
    outlook: Outlook,
) -> tuple[Tuning, float]:
    """Choose the weight of twins too. ``sums`` maps that to the s and t that :func:`tune` takes."""
    options = [sums(twin_weight) for twin_weight in _TWIN_WEIGHTS]
    if np.array_equal(options[0][1], options[-1][1]):  # No label followed that of a twin.
        return tune(scores, *options[0], labels, outlook), _TWIN_WEIGHTS[0]
    fits = [_fit(scores, s, t, labels, outlook) for s, t in options]
    best = int(np.argmax(_TWIN_LOG_PRIOR + [log_posterior for _, log_posterior in fits]))
    return fits[best][0], _TWIN_WEIGHTS[best]


def tune(
    scores: np.ndarray, s: np.ndarray, t: np.ndarray, labels: np.ndarray, outlook: Outlook
) -> Tuning:
    """Return the most probable settings, given what was known of each item before its label.

    ``scores[item, expert]``, ``s[power, item]`` and ``t[power, item]`` are in order of arrival.
    """
    return _fit(scores, s, t, labels, outlook)[0]


def _fit(
    scores: np.ndarray, s: np.ndarray, t: np.ndarray, labels: np.ndarray, outlook: Outlook
) -> tuple[Tuning, float]:
    """Return the most probable settings, and their log posterior up to a constant."""
    grid = np.array(list(product(range(len(POWERS)), _STRENGTHS)))
    places, c = grid[:, 0].astype(int), grid[:, 1:]
    s, t = s[places], t[places]
    design = np.column_stack([np.ones(len(labels)), scores])
    recency = 0.5 ** (np.arange(len(labels))[::-1] / _HALF_LIFE)
    expected, precision = (
        np.array(outlook.coefficients),
        np.array(outlook.coefficient_spreads) ** -2,
    )

    def predict(coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        gamma = expit(np.einsum("gi,ni->gn", coefficients, design))
        p = np.clip((c * gamma + s) / (c + t), 1e-4, 1 - 1e-4)
        return p, c / (c + t) * gamma * (1 - gamma)

    # Damped Fisher scoring, for every point of the grid at once.
    coefficients = np.tile(expected, (len(grid), 1))
    for _ in range(8):
        p, slope = predict(coefficients)
        weight = recency * slope / (p * (1 - p))
        gradient = np.einsum("gn,ni->gi", weight * (labels - p), design)
        gradient -= (coefficients - expected) * precision
        information = np.einsum("gn,ni,nj->gij", weight * slope, design, design)
        step = np.linalg.solve(information + np.diag(precision), gradient[..., None])[..., 0]
        coefficients += 0.7 * step
        # An expert may be ignored, but not reversed.
        coefficients[:, 1:] = np.maximum(coefficients[:, 1:], 0)

    p, _ = predict(coefficients)
    powers = np.array(POWERS)[places]
    surprise = (
        ((coefficients - expected) ** 2 * precision).sum(axis=1)
        + (np.log(c[:, 0] / outlook.strength) / outlook.strength_spread) ** 2
        + np.log((1 + powers) / (1 + _USUAL_POWER)) ** 2
    )
    log_posterior = (recency * np.log(np.where(labels, p, 1 - p))).sum(axis=1) - surprise / 2
    best = np.argmax(log_posterior)
    return Tuning(int(powers[best]), float(c[best, 0]), coefficients[best]), log_posterior[best]
