"""Expectation propagation for probit regression, and the moments of the labels it predicts."""

import math

import numpy as np
from numba import njit

_MAX_SWEEPS = 40
_TOLERANCE = 0.05
_N_TERMS = 10
# Sums may be reordered so that they vectorise; infinities keep their meaning.
_REORDER = {"reassoc", "contract"}


@njit(cache=True)
def _log_cdf_and_slope(z: float) -> tuple[float, float]:
    log_density = -0.5 * z * z - 0.5 * math.log(2 * math.pi)
    if z < -30:
        slope = -z - 1 / z
        return log_density - math.log(slope), slope
    log_cdf = math.log(0.5 * math.erfc(-z / math.sqrt(2)))
    return log_cdf, math.exp(log_density - log_cdf)


@njit(cache=True, fastmath=_REORDER, inline="always")
def _project(
    row: np.ndarray, mean: np.ndarray, cov: np.ndarray, spread: np.ndarray
) -> tuple[float, float]:
    """Return the mean and variance of ``row @ w``, leaving ``cov @ row`` in ``spread``."""
    mu = var = 0.0
    for i in range(len(row)):
        total = 0.0
        for j in range(len(row)):
            total += cov[i, j] * row[j]
        spread[i] = total
        mu += row[i] * mean[i]
        var += row[i] * total
    return mu, var


@njit(cache=True, fastmath=_REORDER, inline="always")
def _refine_site(
    row: np.ndarray, site: np.ndarray, mean: np.ndarray, cov: np.ndarray, spread: np.ndarray
) -> tuple[float, float]:
    """Refit one site in place. Return the rise in log evidence, and how far the fit moved."""
    mu, var = _project(row, mean, cov, spread)
    if var < 1e-12:
        log_scale = _log_cdf_and_slope(mu)[0]
        rise, site[2] = log_scale - site[2], log_scale
        return rise, 0.0

    cavity_var = 1 / (1 / var - site[0])
    cavity_mu = cavity_var * (mu / var - site[1])
    width = math.sqrt(1 + cavity_var)
    z = cavity_mu / width
    log_cdf, slope = _log_cdf_and_slope(z)
    new_mu = cavity_mu + cavity_var * slope / width
    new_var = cavity_var * (1 - cavity_var * slope * (z + slope) / width**2)

    step, shrink = (new_mu - mu) / var, (var - new_var) / var**2
    for i in range(len(row)):
        mean[i] += step * spread[i]
        factor = shrink * spread[i]
        for j in range(len(row)):
            cov[i, j] -= factor * spread[j]

    cavity_mass = _log_mass(cavity_mu, cavity_var)
    old_log_mass = site[2] + _log_mass(mu, var) - cavity_mass
    site[0] = 1 / new_var - 1 / cavity_var
    site[1] = new_mu / new_var - cavity_mu / cavity_var
    site[2] = log_cdf + cavity_mass - _log_mass(new_mu, new_var)
    return log_cdf - old_log_mass, abs(new_mu - mu) / math.sqrt(var) + abs(new_var / var - 1)


@njit(cache=True)
def _log_mass(mu: float, var: float) -> float:
    return 0.5 * (mu * mu / var + math.log(var))


@njit(cache=True, fastmath=_REORDER)
def absorb(rows: np.ndarray, mean: np.ndarray, cov: np.ndarray) -> float:
    """Condition w ~ N(mean, cov), in place, on ``row @ w + noise > 0`` for each row.

    Returns the log evidence. For a single row, it and the new moments are exact.
    """
    # Each site is a scaled Gaussian: its precision, precision times mean, and log scale.
    sites = np.zeros((len(rows), 3))
    spread = np.empty(len(mean))
    log_evidence = 0.0
    for _ in range(_MAX_SWEEPS):
        largest_move = 0.0
        for index in range(len(rows)):
            rise, move = _refine_site(rows[index], sites[index], mean, cov, spread)
            log_evidence += rise
            largest_move = max(largest_move, move)
        if largest_move < _TOLERANCE:
            break
    return log_evidence


@njit(cache=True, fastmath=_REORDER)
def add_label_covariance(
    design: np.ndarray, mean: np.ndarray, cov: np.ndarray, weight: float, out: np.ndarray
) -> np.ndarray:
    """Add ``weight`` times the covariance of labels to ``out``, and return their probabilities.

    ``out[i, j]``, for j <= i, is for two distinct items with those rows of the design. It is the
    tetrachoric series in their latent correlation: the sum of rho**(k + 1) h[k, i] h[k, j].
    """
    n_rows, width = design.shape
    p, h = np.empty(n_rows), np.empty((_N_TERMS + 1, n_rows), np.float32)
    left, right = np.empty((n_rows, width), np.float32), np.empty((width, n_rows), np.float32)
    spread = np.empty(width)
    for i in range(n_rows):
        mu, var = _project(design[i], mean, cov, spread)
        sd = math.sqrt(1 + var)
        for k in range(width):
            left[i, k], right[k, i] = spread[k] / sd, design[i, k] / sd
        p[i] = _hermite_terms(min(max(mu / sd, -6.0), 6.0), h[:, i])

    rho = np.empty(n_rows, np.float32)
    for i in range(n_rows):
        # Only up to the diagonal, rounded up to what the processor does in one go.
        end = min(i // 32 * 32 + 32, n_rows)
        rho[:] = 0
        for k in range(width):
            factor = left[i, k]
            for j in range(end):
                rho[j] += factor * right[k, j]
        own = h[:, i].copy()
        for j in range(end):
            # Kept clear of subnormal numbers, which are a hundred times slower.
            power = max(rho[j], np.float32(0.3))
            for _ in range(4):
                power *= power
            term = own[_N_TERMS] * h[_N_TERMS, j] * power
            for k in range(_N_TERMS):
                term = term * rho[j] + own[_N_TERMS - 1 - k] * h[_N_TERMS - 1 - k, j]
            rho[j] *= term
        for j in range(end):
            out[i, j] += weight * rho[j]
    return p


@njit(cache=True, fastmath=_REORDER)
def finish_mixture(p: np.ndarray, weights: np.ndarray, out: np.ndarray) -> np.ndarray:
    """Add the covariance between a mixture's components to ``out``, and fill its upper triangle.

    ``p`` has a row of probabilities for each component. Returns their weighted mean.
    """
    mixed = (p * weights.reshape(-1, 1)).sum(axis=0)
    apart = p - mixed
    for i in range(len(out)):
        for k in range(len(weights)):
            factor = weights[k] * apart[k, i]
            for j in range(i + 1):
                out[i, j] += factor * apart[k, j]
        for j in range(i):
            out[j, i] = out[i, j]
    return mixed


@njit(cache=True)
def _hermite_terms(z: float, terms: np.ndarray) -> float:
    """Expand the step at ``z`` in normalised Hermite polynomials, and return its mean, Φ(z)."""
    p = 0.5 * math.erfc(-z / math.sqrt(2))
    before, hermite, rest = 0.0, math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi), p * (1 - p)
    for k in range(_N_TERMS):
        terms[k] = hermite / math.sqrt(k + 1)
        rest -= hermite**2 / (k + 1)
        before, hermite = hermite, (z * hermite - math.sqrt(k) * before) / math.sqrt(k + 1)
    # One last term stands for all the later ones, which matter only as rho nears 1.
    terms[_N_TERMS] = math.sqrt(max(rest, 0.0))
    return p
