"""Extremely randomised trees, made to be refitted often and to score a whole pool each time.

Sparse rows are sent down a tree column by column, so a split costs only its column's non-zeros.
Node ``j`` is a leaf if ``features[j] < 0``, and then ``values[j]`` is its share of targets.
Otherwise rows above ``values[j]`` go to node ``children[j] + 1``, and the rest to ``children[j]``.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

# Further draws for a node in which none has split anything yet.
_SPARE_TRIALS = 30


class Forest(NamedTuple):
    roots: np.ndarray  # the first node of each tree, then the number of nodes
    features: np.ndarray
    values: np.ndarray
    children: np.ndarray


class Compressed(NamedTuple):
    """A CSR or CSC matrix."""

    starts: np.ndarray
    indices: np.ndarray
    data: np.ndarray


@njit(cache=True, inline="always")
def _purity(n_rows: int, n_targets: int, n_moved: int, n_moved_targets: int) -> float:
    """Score a split as Gini impurity does, the higher the better; -1 if it splits nothing."""
    if n_moved == 0 or n_moved == n_rows:
        return -1.0
    return n_moved_targets**2 / n_moved + (n_targets - n_moved_targets) ** 2 / (n_rows - n_moved)


@njit(cache=True, nogil=True, error_model="numpy")
def grow_forest(
    dense: np.ndarray,
    by_row: Compressed,
    by_column: Compressed,
    labels: np.ndarray,
    n_trees: int,
    n_trials: int,
    rng: np.random.Generator,
) -> Forest:
    """Grow trees until their leaves are pure. Either ``dense`` or the two sparse forms are empty.

    Each node takes the best of ``n_trials`` random splits. Thresholds are drawn between the values
    of rows in the node, so features with heavy tails need no rescaling.
    """
    row_starts, row_columns, row_data = by_row
    column_starts, column_rows, column_data = by_column
    is_dense, capacity = dense.size > 0, 2 * len(labels) * n_trees
    roots, features = np.zeros(n_trees + 1, np.int64), np.full(capacity, -1, np.int32)
    values, children = np.zeros(capacity, np.float32), np.zeros(capacity, np.int32)
    # A node's rows are rows[first:last], targets first.
    spans = np.empty((2 * len(labels), 2), np.int64)
    node_of, spare = np.empty(len(labels), np.int64), np.empty(len(labels), np.int64)
    is_above = np.empty(len(labels), np.bool_)
    for tree in range(n_trees):
        root = roots[tree]
        rows = np.concatenate((np.flatnonzero(labels), np.flatnonzero(labels == 0)))
        spans[0, 0], spans[0, 1] = 0, len(labels)
        node_of[:] = node = root
        n_nodes = root + 1
        while node < n_nodes:
            first, last = spans[node - root, 0], spans[node - root, 1]
            n_rows, n_targets = last - first, 0
            while n_targets < n_rows and labels[rows[first + n_targets]]:
                n_targets += 1
            values[node], best = n_targets / n_rows, -1.0
            for trial in range(n_trials + _SPARE_TRIALS if 0 < n_targets < n_rows else 0):
                if trial >= n_trials and best >= 0:
                    break
                target = rows[first + int(rng.random() * n_targets)]
                other = rows[first + n_targets + int(rng.random() * (n_rows - n_targets))]
                n_moved = n_moved_targets = 0
                if is_dense:
                    feature = int(rng.random() * dense.shape[1])
                    gap = dense[other, feature] - dense[target, feature]
                    threshold = np.float32(dense[target, feature] + rng.random() * gap)
                    for place in range(first, last):
                        moves = dense[rows[place], feature] > threshold
                        n_moved += moves
                        n_moved_targets += moves * labels[rows[place]]
                else:
                    row = target if trial % 2 == 0 else other
                    n_cells = row_starts[row + 1] - row_starts[row]
                    if n_cells == 0:
                        continue
                    cell = row_starts[row] + int(rng.random() * n_cells)
                    feature, threshold = (
                        row_columns[cell],
                        np.float32(rng.random() * row_data[cell]),
                    )
                    for cell in range(column_starts[feature], column_starts[feature + 1]):
                        row = column_rows[cell]
                        differs_from_zero = (column_data[cell] > threshold) != (threshold < 0)
                        moves = (node_of[row] == node) & differs_from_zero
                        n_moved += moves
                        n_moved_targets += moves * labels[row]
                purity = _purity(n_rows, n_targets, n_moved, n_moved_targets)
                if purity > best:
                    best, features[node], values[node] = purity, feature, threshold
            if best >= 0:
                feature, threshold = features[node], values[node]
                for place in range(first, last):
                    row = rows[place]
                    is_above[row] = (dense[row, feature] if is_dense else 0.0) > threshold
                if not is_dense:
                    for cell in range(column_starts[feature], column_starts[feature + 1]):
                        is_above[column_rows[cell]] = column_data[cell] > threshold
                middle, n_above = first, 0
                for place in range(first, last):
                    row = rows[place]
                    node_of[row] = n_nodes + is_above[row]
                    if is_above[row]:
                        spare[n_above] = row
                        n_above += 1
                    else:
                        rows[middle] = row
                        middle += 1
                for place in range(n_above):
                    rows[middle + place] = spare[place]
                children[node] = n_nodes
                spans[n_nodes - root, 0], spans[n_nodes - root, 1] = first, middle
                spans[n_nodes - root + 1, 0], spans[n_nodes - root + 1, 1] = middle, last
                n_nodes += 2
            node += 1
        roots[tree + 1] = n_nodes
    return Forest(roots, features, values, children)


@njit(cache=True, nogil=True)
def score_dense(forest: Forest, columns: np.ndarray) -> np.ndarray:
    """Return the trees' mean vote for each row, given ``columns[feature, row]``."""
    roots, features, values, children = forest
    n_rows = columns.shape[1]
    votes = np.zeros(n_rows)
    rows, spare = np.empty(n_rows, np.uint32), np.empty(n_rows, np.uint32)
    spans = np.empty((np.diff(roots).max(), 2), np.uint64)
    one = np.uint64(1)
    # A block of rows at a time, so that its columns stay in the processor's cache.
    for start in range(0, n_rows, 8192):
        size = min(8192, n_rows - start)
        for tree in range(len(roots) - 1):
            root = roots[tree]
            for offset in range(size):
                rows[offset] = start + offset
            spans[0, 0], spans[0, 1] = 0, size
            for node in range(root, roots[tree + 1]):
                first, last = spans[node - root, 0], spans[node - root, 1]
                value = values[node]
                if features[node] < 0:
                    for place in range(first, last if value else first):
                        votes[rows[place]] += value
                    continue
                column, middle, n_above = columns[features[node]], first, np.uint64(0)
                for place in range(first, last):
                    # Written to both sides, as a branch here could not be predicted.
                    row = rows[place]
                    is_above = np.uint64(column[row] > value)
                    rows[middle] = spare[n_above] = row
                    middle += one - is_above
                    n_above += is_above
                for place in range(n_above):
                    rows[middle + place] = spare[place]
                child = children[node] - root
                spans[child, 0], spans[child, 1] = first, middle
                spans[child + 1, 0], spans[child + 1, 1] = middle, last
    return votes / (len(roots) - 1)


@njit(cache=True, nogil=True)
def score_sparse(forest: Forest, by_column: Compressed, n_rows: int) -> np.ndarray:
    """Return the trees' mean vote for each row of a CSC matrix."""
    roots, features, values, children = forest
    starts, column_rows, data = by_column
    votes = np.zeros(n_rows)
    # The child that takes the zeros keeps its parent's tag, so those rows are never visited.
    tag_of_row = np.empty(n_rows, np.int32)
    tag_of_node, vote_of_tag = np.empty(roots[-1], np.int32), np.empty(roots[-1])
    for tree in range(len(roots) - 1):
        tag_of_row[:] = tag_of_node[roots[tree]] = roots[tree]
        for node in range(roots[tree], roots[tree + 1]):
            feature, value, tag = features[node], values[node], tag_of_node[node]
            if feature < 0:
                vote_of_tag[tag] = value
                continue
            stay, leave = children[node] + (value < 0), children[node] + (value >= 0)
            tag_of_node[stay], tag_of_node[leave] = tag, leave
            for cell in range(starts[feature], starts[feature + 1]):
                row = np.uint32(column_rows[cell])
                moves = (tag_of_row[row] == tag) & ((data[cell] > value) != (value < 0))
                tag_of_row[row] += moves * (leave - tag)
        for place in range(n_rows):
            votes[place] += vote_of_tag[np.uint32(tag_of_row[place])]
    return votes / (len(roots) - 1)
