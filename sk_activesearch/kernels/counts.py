"""The model's sums over each item's neighbours."""

import numpy as np
from numba import njit

from sk_activesearch.kernels.hashing import cell_key, mix

UNLABELLED = -1
WITHHELD = -2  # Unlabelled, but not to be queried.


@njit(cache=True)
def recount(
    items: np.ndarray,
    neighbors: np.ndarray,
    weights: np.ndarray,
    states: np.ndarray,
    prior: np.ndarray,
    strength: float,
    fractions: np.ndarray,
) -> None:
    """Set ``fractions[item]`` to (c·γ + s, c + t), where c is the prior's strength.

    The sums start afresh, so that not even their rounding depends on the order of the labels.
    """
    for item in items:
        numerator, denominator = strength * prior[item], strength
        for place in range(neighbors.shape[1]):
            state = states[neighbors[item, place]]
            if state >= 0:
                numerator += state * weights[item, place]
                denominator += weights[item, place]
        fractions[item, 0], fractions[item, 1] = numerator, denominator


@njit(cache=True)
def affected_by(items: np.ndarray, starts: np.ndarray, followers: np.ndarray) -> np.ndarray:
    """List once each the items themselves and those that have one of them as a neighbour."""
    is_listed = np.zeros(len(starts) - 1, np.bool_)
    affected = []
    for item in items:
        for edge in range(starts[item] - 1, starts[item + 1]):
            other = np.int64(item if edge < starts[item] else followers[edge])
            if not is_listed[other]:
                is_listed[other] = True
                affected.append(other)
    return np.array(affected, np.int64)


@njit(cache=True)
def largest_gains(weights: np.ndarray, depth: int) -> np.ndarray:
    """Return ``gains[item, n]``, the sum of the item's ``n`` largest weights, for n < depth."""
    gains = np.zeros((len(weights), depth))
    for item in range(len(weights)):
        for weight in weights[item]:
            if depth > 1 and weight > gains[item, -1]:
                place = depth - 1
                while place > 1 and gains[item, place - 1] < weight:
                    gains[item, place] = gains[item, place - 1]
                    place -= 1
                gains[item, place] = weight
        for place in range(2, depth):
            gains[item, place] += gains[item, place - 1]
    return gains


@njit(cache=True, error_model="numpy")
def raise_by(
    items: np.ndarray,
    fractions: np.ndarray,
    gains: np.ndarray,
    n_targets: int,
    states: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write each item's highest probability after ``n_targets`` more targets; -1 if it is taken."""
    for item in items:
        gain = gains[item, n_targets] if n_targets else 0.0
        raised = (fractions[item, 0] + gain) / (fractions[item, 1] + gain)
        out[item] = raised if states[item] == UNLABELLED else -1.0


@njit(cache=True)
def symmetry_keys(neighbors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Give equal keys to items that can swap places without changing the graph, as twins often can.

    Such items are each other's neighbours. Once each is also counted as its own neighbour, with
    the weight of its nearest, they have the same edges in and the same edges out.
    """
    keys = np.zeros(len(neighbors), np.uint64)
    for item in range(len(neighbors)):
        own = cell_key(item, weights[item, 0] if weights.shape[1] else 0.0)
        keys[item] += own + mix(own)
        for place in range(neighbors.shape[1]):
            other, weight = neighbors[item, place], weights[item, place]
            if weight > 0:
                keys[item] += cell_key(other, weight)
                keys[other] += mix(cell_key(item, weight))
    return keys
