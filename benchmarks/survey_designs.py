"""One survey of one pool, by each design. A result is the estimate and its 95% interval."""

from functools import cache

import numpy as np
from scipy import sparse, stats
from sklearn.cluster import KMeans
from sklearn.decomposition import TruncatedSVD
from sklearn.preprocessing import normalize

from benchmarks.pools import Labelled, load
from sk_activesearch import ActiveSurvey, OptimalSurvey, RandomSampling, UncertaintySampling

Result = tuple[float, float, float]

N_STRATA = 10
Z = stats.norm.ppf(0.975)

REPLAYS = {
    "default": {},
    "batches of 5": {"batch_size": 5},
    "best pick, batches of 15": {"batch_size": 15, "strategy": OptimalSurvey(pick="best")},
    "uncertainty, batches of 15": {"batch_size": 15, "strategy": UncertaintySampling()},
    "random queries": {"batch_size": 75, "strategy": RandomSampling()},
}


def labelled(name: str, seed: int) -> Labelled:
    """Load a pool; ``shuffled`` is CiteSeer with its labels shuffled afresh for each run."""
    if name != "shuffled":
        return load(name)
    X, y = load("citeseer")
    return X, np.random.default_rng([seed, 1]).permutation(y)


def replay(design: str, name: str, budgets: tuple[int, ...], seed: int) -> list[Result]:
    """Return the result at each budget. The smaller ones are the first steps of the largest."""
    survey = ActiveSurvey(budget=max(budgets), random_state=seed, **REPLAYS[design])
    survey.fit(*labelled(name, seed))
    after = {estimate.n_labeled - survey.n_initial: estimate for estimate in survey.history_}
    return [(after[budget].proportion, *after[budget].interval()) for budget in budgets]


def wilson(share: float, n: float) -> Result:
    centre = (share + Z**2 / (2 * n)) / (1 + Z**2 / n)
    half = Z * np.sqrt(share * (1 - share) / n + Z**2 / (4 * n**2)) / (1 + Z**2 / n)
    return share, centre - half, centre + half


def simple_random(name: str, budget: int, seed: int) -> Result:
    y = labelled(name, seed)[1]
    return wilson(np.random.default_rng(seed).choice(y, budget, replace=False).mean(), budget)


@cache
def strata(name: str) -> list[np.ndarray]:
    X = labelled(name, 0)[0]
    if sparse.issparse(X):
        X = normalize(TruncatedSVD(20, random_state=0).fit_transform(normalize(X)))
    clusters = KMeans(N_STRATA, init="random", n_init=1, random_state=0).fit_predict(X)
    return [np.flatnonzero(clusters == cluster) for cluster in np.unique(clusters)]


def stratified(name: str, budget: int, seed: int) -> Result:
    """Sample k-means clusters in proportion to size; Wilson's interval at the effective size."""
    y, rng = labelled(name, seed)[1], np.random.default_rng(seed)
    sizes = np.array([len(stratum) for stratum in strata(name)])
    weights, taken = sizes / len(y), np.ones(len(sizes), int)
    while taken.sum() < budget:
        taken[np.argmax(weights * budget - taken)] += 1
    shares = np.array(
        [
            y[rng.choice(s, n, replace=False)].mean()
            for s, n in zip(strata(name), taken, strict=True)
        ]
    )
    share = weights @ shares
    variance = weights**2 @ (shares * (1 - shares) / np.maximum(taken - 1, 1))
    return wilson(share, share * (1 - share) / variance if variance else budget)


SAMPLES = {"simple random sample": simple_random, "stratified sample": stratified}
