"""A pool of items, with everything costly that has been computed from it."""

import hashlib
import logging
import threading
import warnings
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from sk_activesearch.graph.approximate import approximate_nearest, choose_algorithm
from sk_activesearch.graph.exact import Metric, exact_nearest
from sk_activesearch.graph.neighbors import (
    NeighborGraph,
    WeightedGraph,
    read_precomputed,
    resolve_metric,
)
from sk_activesearch.graph.rows import row_keys
from sk_activesearch.kernels.hashing import mix, shuffled_ranks
from sk_activesearch.kernels.neighbors import expand_twins

Arrays = dict[str, np.ndarray]
T = TypeVar("T")

logger = logging.getLogger("sk_activesearch")

# Enough for the ten folds of a grid search to outlast the loop over its settings.
_MAX_POOLS = 24
_MAX_ITEMS_IN_OLDER_POOLS = 250_000
_MAX_CELLS_IN_OLDER_POOLS = 50_000_000
_SMALL_POOL = 100_000
_recent: OrderedDict[bytes, "Pool"] = OrderedDict()
_recent_lock = threading.Lock()


class Twins(NamedTuple):
    """Groups of identical rows, in order of key. Group ``g`` is ``members[starts[g]:][:size]``."""

    keys: np.ndarray
    starts: np.ndarray
    members: np.ndarray


class Pool:
    """The features of every item, labelled or not. Get one from :meth:`of`.

    Attributes
    ----------
    X : array or CSR matrix
    keys : array of uint64
        Equal for identical rows.
    artifacts : dict
        What :meth:`derived` has built, by name. It may be stored, and put back later.
    neighbor_algorithm : str or None
        How the graph that was last asked for was found.
    """

    def __init__(self, X: Any, keys: np.ndarray) -> None:
        self.X = X
        self.keys = keys
        self.n_items: int = X.shape[0]
        self.artifacts: dict[str, Arrays] = {}
        self.neighbor_algorithm: str | None = None
        self._shelves: dict[str, dict[Hashable, Any]] = {}

    @classmethod
    def of(cls, X: Any) -> "Pool":
        """Return the pool of these checked rows: a recent one, if its content is the same."""
        keys = row_keys(X)
        form = repr((X.shape, X.dtype, sparse.issparse(X))).encode()
        fingerprint = hashlib.sha256(form + keys.tobytes()).digest()
        with _recent_lock:
            pool = _recent.pop(fingerprint, None) or cls(X.copy(), keys)
            while _recent and _is_too_much(list(_recent.values())):
                _recent.popitem(last=False)
            _recent[fingerprint] = pool
        return pool

    def derived(self, name: str, build: Callable[[], Arrays]) -> Arrays:
        """Build arrays once for this pool. They are worth storing with a campaign."""
        if name not in self.artifacts:
            self.artifacts[name] = build()
        return self.artifacts[name]

    def memo(self, key: Hashable, build: Callable[[], T], shelf: str = "", keep: int = 16) -> T:
        """Keep in memory something that is too slow to build at each query, but not to store.

        A shelf holds the ``keep`` things last used.
        """
        memos = self._shelves.setdefault(shelf, {})
        value = memos.pop(key, None)
        # Room is made first, so that a large thing and its successor are never both in memory.
        for stale in list(memos)[::-1][keep - 1 :]:
            memos.pop(stale, None)
        memos[key] = value = build() if value is None else value
        return value

    def weighted(self, key: Hashable, build: Callable[[], WeightedGraph]) -> WeightedGraph:
        """Keep weighted graphs, which take 1 kB an item: a few, or one for a large pool."""
        return self.memo(key, build, "weighted", 4 if self.n_items <= _SMALL_POOL else 1)

    def like_members(self, X: Any) -> Any:
        """Return rows as dense or as sparse as the pool's own."""
        if sparse.issparse(X) == sparse.issparse(self.X):
            return X
        return X.toarray() if sparse.issparse(X) else sparse.csr_matrix(X)

    @cached_property
    def twins(self) -> Twins:
        # Ordered by content, then shuffled: a file's order must leave no trace in the graph.
        members = np.lexsort((shuffled_ranks(self.n_items, 0), self.keys))
        keys, starts = np.unique(self.keys[members], return_index=True)
        return Twins(keys, np.append(starts, self.n_items), members)

    def resolve_metric(self, metric: Metric) -> Metric:
        return self.memo(("metric", metric), lambda: resolve_metric(self.X, metric))

    def neighbors(
        self, k: int, metric: Metric = "auto", algorithm: str = "auto", n_jobs: int | None = None
    ) -> NeighborGraph:
        """Return each item's ``k`` nearest other items, or all of them if there are fewer."""
        metric, k = self.resolve_metric(metric), min(k, self.n_items - 1)
        graph = self.memo(
            ("neighbors", k, metric, algorithm),
            lambda: (
                self._read_graph(k)
                if metric == "precomputed"
                else self._build_graph(k, metric, algorithm, n_jobs)
            ),
        )
        self.neighbor_algorithm = graph.algorithm
        return graph

    def neighbors_of_outsiders(
        self, X: Any, k: int, metric: Metric, n_jobs: int | None = None
    ) -> NeighborGraph:
        """Return the nearest items of rows that are not in the pool."""
        metric, k = self.resolve_metric(metric), min(k, self.n_items)
        nobody = np.full(X.shape[0], -1)
        if metric == "precomputed":
            return read_precomputed(X, k, nobody)
        X, distinct = self.like_members(X), self._distinct_rows()
        near = exact_nearest(distinct, X, min(k, distinct.shape[0]), metric, n_jobs)
        graph = self._expand(near, np.arange(X.shape[0]), nobody, row_keys(X), k)
        return NeighborGraph(*graph, metric, "exact")

    def _distinct_rows(self) -> Any:
        return self.X[self.twins.members[self.twins.starts[:-1]]]

    def _read_graph(self, k: int) -> NeighborGraph:
        if self.X.shape[0] != self.X.shape[1]:
            raise ValueError(
                f"metric='precomputed' needs the square graph of the whole pool, not one of shape "
                f"{self.X.shape}. Fit on the whole graph with unlabelled rows marked, or pass it "
                "as pool=; in a grid search, use cv=[(every_row, every_row)]."
            )
        graph = read_precomputed(self.X, k, np.arange(self.n_items))
        if graph.indices.shape[1] < k:
            warnings.warn(
                f"No row of the precomputed graph has the {k} neighbours asked for, so all that "
                "it has are used. Build it with more, or lower n_neighbors.",
                stacklevel=2,
            )
        return graph

    def _build_graph(
        self, k: int, metric: Metric, algorithm: str, n_jobs: int | None
    ) -> NeighborGraph:
        twins = self.twins

        def search() -> Arrays:
            distinct = self._distinct_rows()
            chosen = choose_algorithm(distinct, metric, algorithm)
            logger.info("Finding %s neighbours of %d distinct rows", chosen, len(twins.keys))
            width = min(k + 1, len(twins.keys))
            if chosen == "exact":
                indices, distances = exact_nearest(distinct, distinct, width, metric, n_jobs)
            else:
                indices, distances = approximate_nearest(distinct, width, metric, n_jobs)
            return {"indices": indices, "distances": distances, "algorithm": np.array(chosen)}

        if callable(metric):
            found = search()
        else:
            name = f"neighbors/{metric}/{k}/{algorithm}"
            found = self.derived(name, lambda: self._borrow(name) or search())
        groups, places = np.empty((2, self.n_items), np.int64)
        groups[twins.members] = np.repeat(np.arange(len(twins.keys)), np.diff(twins.starts))
        places[twins.members] = np.arange(self.n_items)
        near = found["indices"], found["distances"]
        graph = self._expand(near, groups, places - twins.starts[groups], twins.keys, k)
        return NeighborGraph(*graph, metric, str(found["algorithm"]))

    def _borrow(self, name: str) -> Arrays | None:
        """Find the same search in a pool that differs only in order, or in its number of twins."""
        with _recent_lock:
            others = [pool for pool in _recent.values() if name in pool.artifacts]
        for other in others:
            is_same_form = sparse.issparse(other.X) == sparse.issparse(self.X)
            if is_same_form and np.array_equal(other.twins.keys, self.twins.keys):
                return other.artifacts[name]
        return None

    def _expand(
        self,
        near: tuple[np.ndarray, np.ndarray],
        groups: np.ndarray,
        places: np.ndarray,
        group_keys: np.ndarray,
        k: int,
    ) -> tuple[np.ndarray, np.ndarray]:
        offsets = (mix(group_keys) >> np.uint64(33)).astype(np.int64)
        twins = self.twins
        return expand_twins(*near, twins.starts, twins.members, groups, places, offsets, k)


def _is_too_much(pools: list[Pool]) -> bool:
    return (
        len(pools) >= _MAX_POOLS
        or sum(pool.n_items for pool in pools) > _MAX_ITEMS_IN_OLDER_POOLS
        or sum(pool.X.size for pool in pools) > _MAX_CELLS_IN_OLDER_POOLS
    )


def clear_cache() -> None:
    """Free the pools and neighbour graphs that this process keeps for reuse."""
    with _recent_lock:
        _recent.clear()
