"""The survey of NIPS papers in CiteSeer."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import sem
from tqdm import tqdm

from benchmarks.paper.common import Table, mean_and_error, memory
from benchmarks.paper.search import citeseer
from sk_activesearch import ActiveSurvey, OptimalSurvey, RandomSampling, UncertaintySampling

N_STARTS = 50
BUDGET = 75
CHECKPOINTS = (10, 25, 50, 75)
STRATEGIES = {
    "random": (RandomSampling(), "0.45"),
    "uncertainty sampling": (UncertaintySampling(), "C2"),
    "optimal, best pick (the paper's)": (OptimalSurvey(pick="best"), "C3"),
    "optimal, random pick (the default)": (OptimalSurvey(), "C0"),
}


@memory.cache
def densities(strategy: Any, seed: int, budget: int) -> np.ndarray:
    """Return the beta's density at the true proportion, after 0, 1, ... queries."""
    X, y = citeseer()
    survey = ActiveSurvey(strategy=strategy, budget=budget, random_state=seed).fit(X, y)
    return np.array([estimate.posterior.pdf(y.mean()) for estimate in survey.history_])


def reproduce(figure: Figure) -> Table:
    ax = figure.subplots()
    table = [["Policy", *(f"{n} queries" for n in CHECKPOINTS)]]
    for name, (strategy, color) in STRATEGIES.items():
        seeds = tqdm(range(N_STARTS), desc=name, disable=None)
        runs = np.array([densities(strategy, seed, BUDGET) for seed in seeds])
        mean, error = runs.mean(axis=0), sem(runs)
        ax.plot(mean, color=color, label=name)
        ax.fill_between(
            range(BUDGET + 1), mean - error, mean + error, color=color, alpha=0.18, lw=0
        )
        table.append([name, *(mean_and_error(runs[:, n]) for n in CHECKPOINTS)])
    ax.set(xlabel="Queries", ylabel="Posterior density of the true proportion", ylim=(0, None))
    ax.set_title(f"Surveying CiteSeer: mean of {N_STARTS} starts ± standard error", size=11)
    ax.legend(frameon=False)
    return table
