"""Inner loops of building a neighbour graph."""

import numpy as np
from numba import njit


@njit(cache=True, inline="always")
def _insert(indices: np.ndarray, distances: np.ndarray, index: int, distance: float) -> None:
    """Put one neighbour in a sorted list, behind its equals, pushing the last one out."""
    slot = len(indices) - 1
    while slot > 0 and distances[slot - 1] > distance:
        indices[slot], distances[slot] = indices[slot - 1], distances[slot - 1]
        slot -= 1
    indices[slot], distances[slot] = index, distance


@njit(cache=True, nogil=True)
def keep_nearest(tile: np.ndarray, first: int, indices: np.ndarray, distances: np.ndarray) -> None:
    """Merge a tile of distances, to the rows from ``first`` on, into each query's nearest."""
    for query in range(tile.shape[0]):
        worst = distances[query, -1]
        for column in range(tile.shape[1]):
            if tile[query, column] < worst:
                _insert(indices[query], distances[query], first + column, tile[query, column])
                worst = distances[query, -1]


@njit(cache=True, inline="always")
def _popcount(word: np.uint64) -> np.uint64:
    # LLVM recognises this form and emits the processor's own instruction.
    pairs, nibbles = np.uint64(0x5555555555555555), np.uint64(0x3333333333333333)
    word = word - ((word >> np.uint64(1)) & pairs)
    word = (word & nibbles) + ((word >> np.uint64(2)) & nibbles)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return (word * np.uint64(0x0101010101010101)) >> np.uint64(56)


@njit(cache=True, nogil=True, error_model="numpy")
def tanimoto_tile(queries: np.ndarray, words: np.ndarray, bit_counts: np.ndarray) -> np.ndarray:
    """Jaccard distances from packed ``queries`` to packed rows, given as ``words[word, row]``.

    With the rows along the last axis the loop vectorises, and a query's empty words cost nothing.
    """
    tile = np.empty((len(queries), words.shape[1]))
    shared = np.empty(words.shape[1], np.uint64)
    for query in range(len(queries)):
        shared[:] = 0
        own = 0.0
        for position in range(words.shape[0]):
            word = queries[query, position]
            if word:
                own += _popcount(word)
                for row in range(words.shape[1]):
                    shared[row] += _popcount(word & words[position, row])
        for row in range(words.shape[1]):
            both = np.float64(shared[row])
            tile[query, row] = 1 - both / max(own + bit_counts[row] - both, 1.0)
    return tile


@njit(cache=True)
def expand_twins(
    near_groups: np.ndarray,
    near_distances: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
    query_groups: np.ndarray,
    own_places: np.ndarray,
    offsets: np.ndarray,
    k: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Turn neighbours among distinct rows into neighbours among items.

    Group ``g`` of identical rows holds the items ``members[starts[g]:starts[g + 1]]``. A query
    with ``own_places >= 0`` is that member of its group, and takes its own twins first. They are
    taken in a ring, so that no twin becomes everyone's neighbour.
    """
    indices = np.empty((len(query_groups), k), np.int32)
    distances = np.zeros((len(query_groups), k), near_distances.dtype)
    for query, own_group in enumerate(query_groups):
        is_member = own_places[query] >= 0
        filled = 0
        if is_member:
            size = starts[own_group + 1] - starts[own_group]
            filled = min(size - 1, k)
            for step in range(filled):
                place = (own_places[query] + 1 + step) % size
                indices[query, step] = members[starts[own_group] + place]
        for rank, group in enumerate(near_groups[own_group]):
            if is_member and group == own_group:
                continue
            size = starts[group + 1] - starts[group]
            for step in range(min(size, k - filled)):
                place = (offsets[own_group] + step) % size
                indices[query, filled] = members[starts[group] + place]
                distances[query, filled] = near_distances[own_group, rank]
                filled += 1
    return indices, distances


@njit(cache=True)
def reverse_edges(
    indices: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each item, list the items that have it as a neighbour, and with what weight."""
    n_items, k = indices.shape
    starts = np.zeros(n_items + 1, np.int64)
    for item in range(n_items):
        for rank in range(k):
            starts[indices[item, rank] + 1] += weights[item, rank] > 0
    starts = np.cumsum(starts)
    ends = starts[:-1].copy()
    followers = np.empty(starts[-1], np.int32)
    follower_weights = np.empty(starts[-1])
    for item in range(n_items):
        for rank in range(k):
            if weights[item, rank] > 0:
                edge = ends[indices[item, rank]]
                followers[edge], follower_weights[edge] = item, weights[item, rank]
                ends[indices[item, rank]] += 1
    return starts, followers, follower_weights
