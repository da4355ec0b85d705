"""Batch ENS (Jiang et al., NeurIPS 2018), the rival of pessimistic imagined labels.

A batch is worth its own probabilities, plus the expected sum of the m highest probabilities after
all its labels. It is built greedily, with the expectation taken over sampled labels.
"""

from typing import Any

import numpy as np
from numba import njit

from sk_activesearch.kernels.budgeted import lifts_above, top_sum_after
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.counts import Counts
from sk_activesearch.strategies.base import Picks, Request, Strategy, take_best


class BatchENS(Strategy):
    def __init__(self, n_samples: int = 16, random_state: Any = None) -> None:
        self.n_samples = n_samples
        self.random_state = random_state

    def select(self, belief: Belief, request: Request) -> Picks:
        now, p = belief.counts(), belief.probabilities()
        m = request.remaining - request.n_instances
        if m == 0:
            return take_best(p, request)
        rng = np.random.default_rng([request.seed, len(belief.order)])
        worlds = [
            Counts(now.graph, now.prior, now.states, now.strength) for _ in range(self.n_samples)
        ]
        rewards, items = np.where(request.candidates, p, -np.inf), []
        for _ in range(request.n_instances):
            items.append(_best_addition(worlds, rewards, m, request.seed))
            rewards[items[-1]] = -np.inf
            for world in worlds:
                world.set(items[-1:], rng.random() < world.raised(0)[items[-1]])
        return np.array(items), p[items]


def _best_addition(worlds: list[Counts], rewards: np.ndarray, m: int, seed: int) -> int:
    """Score items in the order of an upper bound, until none of the rest can win."""
    graph, bounds, views = worlds[0].graph, rewards.copy(), []
    for world in worlds:
        world.break_ties_with(seed)
        p, leaders = world.raised(0), world.leaders(m + graph.max_followers + 1)
        threshold = p[leaders[m - 1]]
        weighted = graph.neighbors, graph.weights, graph.has_descending_weights
        lifts = lifts_above(threshold, *weighted, world.fractions, p, world.raised(1))
        future = p[leaders[:m]].sum() - np.maximum(p - threshold, 0) + p * lifts
        bounds += future / len(worlds)
        views.append((world.fractions, p, leaders))
    edges = graph.starts, graph.followers, graph.follower_weights
    pick, best = -1, -np.inf
    while len(contenders := np.flatnonzero(bounds > best + 1e-9)):
        if len(contenders) > 32:
            contenders = contenders[np.argpartition(-bounds[contenders], 32)[:32]]
        futures = [_futures(contenders, *edges, *view, m) for view in views]
        scores = rewards[contenders] + np.mean(futures, axis=0)
        bounds[contenders] = -np.inf
        if scores.max() > best:
            pick, best = contenders[scores.argmax()], scores.max()
    return int(pick)


@njit
def _futures(
    items: np.ndarray,
    starts: np.ndarray,
    followers: np.ndarray,
    weights: np.ndarray,
    fractions: np.ndarray,
    p: np.ndarray,
    leaders: np.ndarray,
    m: int,
) -> np.ndarray:
    futures, is_changed = np.zeros(len(items)), np.zeros(len(p), np.bool_)
    for place, item in enumerate(items):
        edges = slice(starts[item], starts[item + 1])
        for label in range(2):
            futures[place] += (p[item] if label else 1 - p[item]) * top_sum_after(
                item, label, followers[edges], weights[edges], fractions, p, leaders, m, is_changed
            )
    return futures
