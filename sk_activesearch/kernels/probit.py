"""Expectation propagation for probit regression, and the moments of the labels it predicts."""

import math

import numpy as np
from numba import njit

_MAX_SWEEPS = 40
_TOLERANCE = 0.02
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


@njit(cache=True, fastmath=_REORDER)
def _refine_site(
    row: np.ndarray, site: np.ndarray, mean: np.ndarray, cov: np.ndarray, spread: np.ndarray
) -> tuple[float, float]:
    """Refit one site in place. Return the rise in log evidence, and how far the fit moved."""
    mu = var = 0.0
    for i in range(len(row)):
        total = 0.0
        for j in range(len(row)):
            total += cov[i, j] * row[j]
        spread[i] = total
        mu += row[i] * mean[i]
        var += row[i] * total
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


@njit(cache=True)
def absorb(rows: np.ndarray, mean: np.ndarray, cov: np.ndarray, converge: bool) -> float:
    """Condition w ~ N(mean, cov), in place, on ``row @ w + noise > 0`` for each row.

    Returns the log evidence. Without ``converge`` each row is visited once, which is assumed
    density filtering.
    """
    # Each site is a scaled Gaussian: its precision, precision times mean, and log scale.
    sites = np.zeros((len(rows), 3))
    spread = np.empty(len(mean))
    log_evidence = 0.0
    for _ in range(_MAX_SWEEPS if converge else 1):
        largest_move = 0.0
        for index in range(len(rows)):
            rise, move = _refine_site(rows[index], sites[index], mean, cov, spread)
            log_evidence += rise
            largest_move = max(largest_move, move)
        if largest_move < _TOLERANCE:
            break
    return log_evidence


@njit(cache=True, fastmath=_REORDER)
def label_moments(
    mu: np.ndarray, cov: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Give each cell's probability, and the covariance of one label in it with the sum of all.

    Cell ``i`` has ``counts[i]`` items, each a target if ``f[i] + noise > 0``, f ~ N(mu, cov).
    Covariances come from the tetrachoric series, the sum of rho**k * h[k, i] * h[k, j].
    """
    n_cells = len(mu)
    p, inverse_width = np.empty(n_cells), np.empty(n_cells)
    h = np.empty((_N_TERMS + 1, n_cells), np.float32)
    for i in range(n_cells):
        inverse_width[i] = 1 / math.sqrt(1 + cov[i, i])
        z = min(max(mu[i] * inverse_width[i], -6.0), 6.0)
        p[i] = 0.5 * math.erfc(-z / math.sqrt(2))
        before, hermite, rest = (
            0.0,
            math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi),
            p[i] - p[i] ** 2,
        )
        for k in range(_N_TERMS):
            h[k, i] = hermite / math.sqrt(k + 1)
            rest -= hermite**2 / (k + 1)
            before, hermite = hermite, (z * hermite - math.sqrt(k) * before) / math.sqrt(k + 1)
        # One last term stands for all the later ones, which matter only as rho nears 1.
        h[_N_TERMS, i] = math.sqrt(max(rest, 0.0))

    with_count = np.empty(n_cells)
    scale = inverse_width.astype(np.float32)
    pairs = np.empty(n_cells, np.float32)
    for i in range(n_cells):
        for j in range(n_cells):
            rho = cov[i, j] * scale[i] * scale[j]
            # Kept clear of subnormal numbers, which are a hundred times slower.
            fourth = max(rho * rho, np.float32(0.1)) ** 2
            term = h[_N_TERMS, i] * h[_N_TERMS, j] * (fourth * fourth) ** 2
            for k in range(_N_TERMS - 1, -1, -1):
                term = term * rho + h[k, i] * h[k, j]
            pairs[j] = term * rho
        total = p[i] - p[i] ** 2 - pairs[i]
        for j in range(n_cells):
            total += counts[j] * pairs[j]
        with_count[i] = total
    return p, with_count
