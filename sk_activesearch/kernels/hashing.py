"""64-bit keys that tell rows apart by their content."""

from typing import Any

import numpy as np
from numba import njit


@njit(cache=True)
def mix(value: Any) -> Any:
    """Scramble the bits of an integer, or of each in an array (the SplitMix64 step)."""
    value = value + np.uint64(0x9E3779B97F4A7C15)
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@njit(cache=True)
def cell_key(column: int, value: float) -> np.uint64:
    return mix(mix(np.uint64(column)) ^ np.float64(value).view(np.uint64))


@njit(cache=True)
def dense_row_keys(X: np.ndarray) -> np.ndarray:
    keys = np.zeros(X.shape[0], np.uint64)
    for row in range(X.shape[0]):
        for column in range(X.shape[1]):
            # Zeros are left out, so that a row has one key whether it is dense or sparse.
            if X[row, column] != 0:
                keys[row] += cell_key(column, X[row, column])
    return keys


@njit(cache=True)
def sparse_row_keys(indptr: np.ndarray, columns: np.ndarray, values: np.ndarray) -> np.ndarray:
    keys = np.zeros(len(indptr) - 1, np.uint64)
    for row in range(len(keys)):
        for cell in range(indptr[row], indptr[row + 1]):
            keys[row] += cell_key(columns[cell], values[cell])
    return keys


def shuffled_ranks(n_items: int, seed: int) -> np.ndarray:
    """Give each item a distinct pseudo-random number, to break ties without regard to order."""
    return mix(np.arange(n_items, dtype=np.uint64) + np.uint64(mix(np.uint64(seed))))


@njit(cache=True)
def _bucket(table: np.ndarray, slot_keys: np.ndarray, key: np.uint64) -> np.int64:
    bucket = np.int64(key & np.uint64(len(table) - 1))
    while table[bucket] >= 0 and slot_keys[table[bucket]] != key:
        bucket = (bucket + 1) & (len(table) - 1)
    return bucket


@njit(cache=True)
def pair_up(keys: np.ndarray, slot_keys: np.ndarray) -> np.ndarray:
    """Give each key the first free slot with the same key, or -1 where none is left."""
    size = 2
    while size < 2 * len(slot_keys):
        size *= 2
    table, first_free = np.full(size, -1), np.full(size, -1)
    next_twin = np.empty(len(slot_keys), np.int64)
    for slot in range(len(slot_keys) - 1, -1, -1):
        bucket = _bucket(table, slot_keys, slot_keys[slot])
        next_twin[slot] = first_free[bucket]
        table[bucket] = first_free[bucket] = slot
    slots = np.empty(len(keys), np.int64)
    for position, key in enumerate(keys):
        bucket = _bucket(table, slot_keys, key)
        slots[position] = first_free[bucket]
        if slots[position] >= 0:
            first_free[bucket] = next_twin[slots[position]]
    return slots
