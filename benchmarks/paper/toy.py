"""Where each policy looks in the toy problem."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy.ndimage import gaussian_filter
from sklearn.gaussian_process import GaussianProcessClassifier
from sklearn.gaussian_process.kernels import RBF

from benchmarks.paper.common import PAPER_MODEL, Table, mean_and_error, memory
from sk_activesearch import (
    ActiveSearch,
    OptimalSearch,
    OptimalSurvey,
    ProportionEstimator,
    PseudocountKNNClassifier,
    RandomSampling,
    UncertaintySampling,
)
from sk_activesearch.datasets import make_toy

N_RUNS = 100
N_QUERIES = 10
CORNERS = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
CENTRE = np.array([0.5, 0.5])
RADIUS = 0.25
JOINT_MODEL = ProportionEstimator(base_rate=0.5)
PLAIN_GP = GaussianProcessClassifier(RBF(RADIUS), optimizer=None)
# A corner's disc holds about 12 items, so 50 neighbours reach far beyond it.
SMALL_KNN = PseudocountKNNClassifier(n_neighbors=10, gamma=0.1)
POLICIES = {
    ("Uncertainty sampling", "plain GP"): (PLAIN_GP, UncertaintySampling()),
    ("Search, ℓ = 2", "k-NN, k = 10"): (SMALL_KNN, OptimalSearch(2)),
    ("Surveying", "joint model"): (JOINT_MODEL, OptimalSurvey(pick="best")),
    ("Uncertainty sampling", "joint model"): (JOINT_MODEL, UncertaintySampling()),
    ("Uncertainty sampling", "k-NN, k = 50"): (PAPER_MODEL, UncertaintySampling()),
    ("Search, ℓ = 2", "k-NN, k = 50"): (PAPER_MODEL, OptimalSearch(2)),
    ("Random", ""): (PAPER_MODEL, RandomSampling()),
}
N_DRAWN = 3


@memory.cache
def queried_points(estimator: object, strategy: object, n_runs: int, n_queries: int) -> np.ndarray:
    """Return the queries of each run, which has a pool of its own."""
    points = []
    for seed in range(n_runs):
        X, y = make_toy(random_state=n_runs + seed)
        replay = ActiveSearch(estimator, strategy, budget=n_queries, random_state=seed)
        points.append(X[replay.fit(X, y).queried_])
    return np.array(points)


def relative_density(points: np.ndarray, n_bins: int = 50) -> np.ndarray:
    """Smooth the queries over the unit square, so that uniform ones give 1 up to its edges."""
    density = np.histogram2d(*points.reshape(-1, 2).T, n_bins, [[0, 1]] * 2, density=True)[0]
    return gaussian_filter(density.T, 0.05 * n_bins, mode="reflect")


def reproduce(figure: Figure) -> Table:
    queries = {name: queried_points(*pair, N_RUNS, N_QUERIES) for name, pair in POLICIES.items()}
    figure.set_size_inches(8.4, 2.9)
    axes = figure.subplots(1, N_DRAWN)
    for ax, name in zip(axes, queries, strict=False):
        image = ax.imshow(
            relative_density(queries[name]),
            "Blues",
            vmin=0,
            vmax=3,
            origin="lower",
            extent=[0, 1] * 2,
        )
        for centre in (*CORNERS, CENTRE):
            ax.add_patch(Circle(centre, RADIUS, fill=False, color="#d95f02"))
        ax.set(title=name[0], xticks=[], yticks=[])
    figure.colorbar(image, ax=axes, extend="max", shrink=0.9, label="Density (uniform is 1)")

    table = [
        ["Policy", "Model", "Targets, %", "In the corners' discs, %", "Within ⅛ of a corner, %"]
    ]
    for name, points in queries.items():
        to_corner = np.linalg.norm(points[:, :, None] - CORNERS, axis=-1).min(axis=-1)
        to_centre = np.linalg.norm(points - CENTRE, axis=-1)
        places = np.minimum(to_corner, to_centre) <= RADIUS, to_corner <= RADIUS, to_corner <= 1 / 8
        table.append([*name, *(mean_and_error(100 * place.mean(axis=1)) for place in places)])
    return table
