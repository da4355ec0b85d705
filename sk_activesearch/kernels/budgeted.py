"""Efficient nonmyopic search: p(x) plus the expected sum of the m highest probabilities after x."""

import numpy as np
from numba import njit

from sk_activesearch.kernels.lookahead import TOLERANCE


@njit(cache=True, error_model="numpy")
def top_sum_after(
    item: int,
    label: int,
    followers: np.ndarray,
    weights: np.ndarray,
    fractions: np.ndarray,
    p: np.ndarray,
    leaders: np.ndarray,
    m: int,
    is_changed: np.ndarray,
) -> float:
    """Merge the probabilities that a label changes with the leaders that it leaves alone."""
    changed = np.empty(len(followers))
    n_changed = 0
    is_changed[item] = True
    for other, weight in zip(followers, weights):  # noqa: B905 - Numba has no strict
        if p[other] >= 0:
            is_changed[other] = True
            numerator = fractions[other, 0] + label * weight
            changed[n_changed] = numerator / (fractions[other, 1] + weight)
            n_changed += 1
    changed[:n_changed].sort()
    total, place = 0.0, 0
    for _ in range(m):
        while place < len(leaders) and is_changed[leaders[place]]:
            place += 1
        if n_changed and (place == len(leaders) or changed[n_changed - 1] > p[leaders[place]]):
            n_changed -= 1
            total += changed[n_changed]
        else:
            total += p[leaders[place]]
            place += 1
    is_changed[item] = False
    for other in followers:
        is_changed[other] = False
    return total


@njit(cache=True, nogil=True, error_model="numpy")
def lifts_above(
    threshold: float,
    neighbors: np.ndarray,
    weights: np.ndarray,
    are_descending: bool,
    fractions: np.ndarray,
    p: np.ndarray,
    raised: np.ndarray,
) -> np.ndarray:
    """Return how much each item, as a target, would add to Σ max(p - threshold, 0) of the others.

    ``raised`` is the most that one target can make of ``p``. Few edges are heavy enough to count,
    so where each item's weights are in descending order the rest are never read.
    """
    lifts = np.zeros(len(p))
    for item in range(len(p)):
        before = max(p[item], threshold)
        for place in range(neighbors.shape[1] if raised[item] > before else 0):
            weight = weights[item, place]
            after = (fractions[item, 0] + weight) / (fractions[item, 1] + weight)
            if after > before:
                lifts[neighbors[item, place]] += after - before
            elif are_descending:
                break
    return lifts


@njit(cache=True, inline="always")
def _crowded_bound(lifted: np.ndarray, top: np.ndarray) -> float:
    """Bound the sum of the ``len(top)`` highest of all these values, by trying two higher τ."""
    peak, mean = lifted.max(), lifted.mean()
    at_peak = at_mean = 0.0
    for value in top:
        at_peak += max(value, peak)
        at_mean += max(value, mean)
    for value in lifted:
        at_mean += max(value - mean, 0.0)
    return min(at_peak, at_mean)


@njit(cache=True, nogil=True, error_model="numpy")
def best_budgeted(
    starts: np.ndarray,
    followers: np.ndarray,
    weights: np.ndarray,
    max_followers: int,
    fractions: np.ndarray,
    p: np.ndarray,
    lifts: np.ndarray,
    leaders: np.ndarray,
    m: int,
    is_candidate: np.ndarray,
    ranks: np.ndarray,
) -> tuple[int, float]:
    """Return the candidate of highest score, and that score.

    ``p`` is negative for items that are taken. ``leaders`` holds the items of highest ``p``: m + 1
    more than any item has followers. ``lifts`` bounds :func:`lifts_above` the m-th of them.

    Pruning rests on this: for any τ, the m highest of some values sum to at most
    m·τ + Σ max(value - τ, 0). With τ the m-th highest now, only the changed terms need adding.
    """
    top, lifted = p[leaders[:m]], np.empty(max_followers)
    threshold, total = top[-1], top.sum()
    is_changed = np.zeros(len(p), np.bool_)
    pick, best = -1, -1.0
    # The leaders go first, to give the rest a high score to beat.
    for step in range(len(leaders) + len(p)):
        item = leaders[step] if step < len(leaders) else step - len(leaders)
        chance = p[item]
        if chance < 0 or not is_candidate[item]:
            continue
        if_miss = total - max(chance - threshold, 0.0)
        if chance * (1 + lifts[item]) + if_miss <= best - TOLERANCE:
            continue
        wins_ties = pick < 0 or (chance, ranks[pick]) > (p[pick], ranks[item])
        needed = best - TOLERANCE if wins_ties else best + TOLERANCE
        first, last = starts[item], starts[item + 1]
        if_target, n_lifted = if_miss, 0
        for edge in range(first, last):
            other = followers[edge]
            share = 1 / (fractions[other, 1] + weights[edge])
            lifted[n_lifted] = (fractions[other, 0] + weights[edge]) * share
            if p[other] >= 0 and lifted[n_lifted] > threshold:
                before = max(p[other], threshold)
                if_target += lifted[n_lifted] - before
                if_miss += max(fractions[other, 0] * share, threshold) - before
                n_lifted += 1
        if n_lifted > m:
            if_target = min(if_target, _crowded_bound(lifted[:n_lifted], top))
        if chance * (1 + if_target) + (1 - chance) * if_miss <= needed:
            continue
        score = chance
        for label in range(2):
            score += (chance if label else 1 - chance) * top_sum_after(
                item,
                label,
                followers[first:last],
                weights[first:last],
                fractions,
                p,
                leaders,
                m,
                is_changed,
            )
        if score > needed:
            pick, best = item, score
    return pick, best
