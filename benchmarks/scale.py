"""Large pools: the libraries for approximate neighbours, and whole campaigns.

python -m benchmarks.scale libraries N {normal,clusters}    (needs usearch and pynndescent)
python -m benchmarks.scale campaigns N {normal,clusters}
python -m benchmarks.scale tanimoto
"""

import sys
import time
import warnings
from typing import Any

import numpy as np

from benchmarks.measure import peak_megabytes, print_header, print_row, seconds, with_error
from benchmarks.pools import load
from sk_activesearch import (
    OptimalSearch,
    OptimalSurvey,
    ProportionEstimator,
    PseudocountKNNClassifier,
    SelfTuningClassifier,
)
from sk_activesearch.graph import Pool
from sk_activesearch.graph.approximate import approximate_nearest
from sk_activesearch.graph.exact import exact_nearest
from sk_activesearch.models.start import start_belief
from sk_activesearch.simulation.loop import Loop, run
from sk_activesearch.simulation.search import default_search_strategy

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


def decision_seconds(model: Any, strategy: Any, X: Any, y: Any, budget: int, seed: int) -> Any:
    """Time each decision from one target on, with the model's update. The first sets up too."""
    moments = [time.perf_counter()]

    def oracle(items: np.ndarray) -> np.ndarray:
        moments.append(time.perf_counter())
        return y[items]

    belief = start_belief(model, X)
    belief.observe(np.random.default_rng(seed).choice(np.flatnonzero(y)), 1, handpicked=True)
    run(Loop(belief, strategy, seed, budget), oracle)
    return np.diff(moments)


def campaigns(n_items: int, kind: str) -> None:
    warnings.filterwarnings("ignore", "Using approximate")
    X, y = make_pool(n_items, kind)
    default = SelfTuningClassifier()
    policies = {
        "search, ℓ = 3": (PseudocountKNNClassifier(), OptimalSearch(3), 500, 5),
        "survey": (ProportionEstimator(), OptimalSurvey(), 75, 5),
        "default search": (default, default_search_strategy(default), 200, 2),
    }
    for model, strategy, *_ in policies.values():
        decision_seconds(model, strategy, X[:500], y[:500], 5, 0)

    pool = Pool.of(X)
    took = seconds(lambda: pool.neighbors(K, "euclidean"))
    graph = pool.neighbors(K, "euclidean")
    found = f"{graph.algorithm}, recall {recall(X, graph.indices):.3f}"
    print(f"graph: {took:.1f} s, {found}, peak {peak_megabytes():.0f} MB")
    print_header(["policy", "set-up, s", "median, ms", "mean, ms", "worst, ms", "peak so far, MB"])
    for name, (model, strategy, budget, n_starts) in policies.items():
        runs = np.array(
            [decision_seconds(model, strategy, X, y, budget, s) for s in range(n_starts)]
        )
        later = 1e3 * runs[:, 1:]
        times = f"{np.median(later):.1f}", with_error(later.mean(axis=1)), f"{later.max():.0f}"
        print_row(name, f"{runs[0, 0]:.1f}", *times, f"{peak_megabytes():.0f}")


def tanimoto() -> None:
    X = load("hiv")[0]
    Pool.of(X[:500]).neighbors(K, "tanimoto")
    print(f"HIV's graph: {seconds(lambda: Pool.of(X).neighbors(K, 'tanimoto')):.1f} s")


if __name__ == "__main__":
    if sys.argv[1] == "tanimoto":
        tanimoto()
    else:
        {"libraries": libraries, "campaigns": campaigns}[sys.argv[1]](int(sys.argv[2]), sys.argv[3])
