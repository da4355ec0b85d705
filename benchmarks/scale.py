"""Large pools: the libraries for approximate neighbours, and whole campaigns.

python -m benchmarks.scale libraries N {normal,clusters}    (needs usearch and pynndescent)
python -m benchmarks.scale campaigns N {normal,clusters}
"""

import sys
import time
import warnings

import numpy as np

from benchmarks.measure import peak_megabytes, print_header, print_row
from sk_activesearch import ActiveSearch, ActiveSurvey, OptimalSearch, PseudocountKNNClassifier
from sk_activesearch.graph import Pool
from sk_activesearch.graph.approximate import approximate_nearest
from sk_activesearch.graph.exact import exact_nearest

K, N_FEATURES = 50, 32


def make_pool(n_items: int, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """Normal noise, the hardest case for an index, or 200 clusters of it. 2% are targets."""
    rng = np.random.default_rng(0)
    X = rng.standard_normal((n_items, N_FEATURES), dtype=np.float32)
    if kind == "clusters":
        centres = 2 * rng.standard_normal((200, N_FEATURES), dtype=np.float32)
        X += centres[rng.integers(len(centres), size=n_items)]
    merit = X[:, :4].sum(axis=1) + rng.standard_normal(n_items)
    return X, (merit > np.quantile(merit, 0.98)).astype(int)


def recall(X: np.ndarray, neighbors: np.ndarray) -> float:
    """The share of the true K nearest others that were found, over 1,000 random rows."""
    rows = np.random.default_rng(1).choice(len(X), 1000, replace=False)
    truth = exact_nearest(X, X[rows], K + 1, "euclidean", None)[0][:, 1:]
    return float((neighbors[rows, :, None] == truth[:, None]).any(axis=1).mean())


def libraries(n_items: int, kind: str) -> None:
    from pynndescent import NNDescent
    from usearch.index import Index

    def with_usearch(X: np.ndarray) -> np.ndarray:
        index = Index(ndim=N_FEATURES, metric="l2sq", dtype="f32", expansion_search=192)
        index.add(np.arange(len(X)), X)
        return index.search(X, K + 1).keys.astype(np.int64)

    methods = {
        "exact": lambda X: exact_nearest(X, X, K + 1, "euclidean", None)[0],
        "faiss": lambda X: approximate_nearest(X, K + 1, "euclidean", None)[0],
        "usearch": with_usearch,
        "pynndescent": lambda X: NNDescent(X, n_neighbors=K + 1, n_jobs=-1).neighbor_graph[0],
    }
    X, _ = make_pool(n_items, kind)
    print_header(["library", "CPU seconds", "recall"])
    for name, method in methods.items():
        method(X[:2000])
        start = time.process_time()
        neighbors = method(X)
        print_row(name, f"{time.process_time() - start:.0f}", f"{recall(X, neighbors):.3f}")


def campaigns(n_items: int, kind: str) -> None:
    warnings.filterwarnings("ignore", "Using approximate")
    X, y = make_pool(n_items, kind)
    replays = {
        "search, ℓ = 3": (ActiveSearch(PseudocountKNNClassifier(), OptimalSearch(3)), 500),
        "survey": (ActiveSurvey(), 75),
        "default search": (ActiveSearch(), 200),
    }
    for replay, _ in replays.values():
        replay.set_params(budget=3, random_state=0).fit(X[:500], y[:500])

    def timed(action: object) -> np.ndarray:
        start = np.array([time.perf_counter(), time.process_time()])
        action()
        return [time.perf_counter(), time.process_time()] - start

    print_header(["step", "set-up, s (CPU)", "ms a decision (CPU)", "peak so far, MB"])
    pool = Pool.of(X)
    took = timed(lambda: pool.neighbors(K, "euclidean"))
    graph = pool.neighbors(K, "euclidean")
    name = f"graph, {graph.algorithm}, recall {recall(X, graph.indices):.3f}"
    print_row(name, "{:.1f} ({:.1f})".format(*took), "", f"{peak_megabytes():.0f}")
    for name, (replay, budget) in replays.items():
        first, second, whole = (
            timed(lambda: replay.set_params(budget=n).fit(X, y))  # noqa: B023
            for n in (3, 3, 3 + budget)
        )
        each = "{:.1f} ({:.1f})".format(*1e3 * (whole - second) / budget)
        print_row(name, "{:.1f} ({:.1f})".format(*first), each, f"{peak_megabytes():.0f}")


if __name__ == "__main__":
    {"libraries": libraries, "campaigns": campaigns}[sys.argv[1]](int(sys.argv[2]), sys.argv[3])
