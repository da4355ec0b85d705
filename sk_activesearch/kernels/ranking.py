"""A tournament tree: the best items of a pool, kept up to date without sorting.

Item ``i`` is leaf ``n + i``. Node ``j`` holds the winner of nodes ``2j`` and ``2j + 1``: the item
of higher value or, between equals, of lower rank. An item of negative value is out of the race.
"""

import numpy as np
from numba import njit


@njit(cache=True, inline="always")
def _beats(value: float, rank: np.uint64, other_value: float, other_rank: np.uint64) -> np.bool_:
    return (value > other_value) | ((value == other_value) & (rank < other_rank))


@njit(cache=True)
def build_tournament(values: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    tree = np.empty(2 * len(values), np.int32)
    tree[len(values) :] = np.arange(len(values))
    for node in range(len(values) - 1, 0, -1):
        left, right = tree[2 * node], tree[2 * node + 1]
        tree[node] = (
            left if _beats(values[left], ranks[left], values[right], ranks[right]) else right
        )
    return tree


@njit(cache=True)
def replay(tree: np.ndarray, values: np.ndarray, ranks: np.ndarray, changed: np.ndarray) -> None:
    """Play again the matches of the items whose values have changed."""
    for item in changed:
        node, winner = len(values) + item, item
        while node > 1:
            rival = tree[node ^ 1]
            if _beats(values[rival], ranks[rival], values[winner], ranks[winner]):
                winner = rival
            node //= 2
            tree[node] = winner


@njit(cache=True)
def leaders(tree: np.ndarray, values: np.ndarray, ranks: np.ndarray, count: int) -> np.ndarray:
    """Return the best ``count`` items in order, leaving the tree as it was."""
    items = np.empty(min(count, len(values)), np.int64)
    saved = np.empty(len(items))
    taken = 0
    while taken < len(items) and values[tree[1]] >= 0:
        items[taken], saved[taken] = tree[1], values[tree[1]]
        values[tree[1]] = -1.0
        replay(tree, values, ranks, items[taken : taken + 1])
        taken += 1
    for place in range(taken):
        values[items[place]] = saved[place]
    replay(tree, values, ranks, items[:taken])
    return items[:taken]
