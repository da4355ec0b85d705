"""Many replays of one campaign, from different starts."""

from typing import Any, TypeVar

import numpy as np
from sklearn.base import clone
from sklearn.utils.parallel import Parallel, delayed

from sk_activesearch._checks import check_count, draw_seed
from sk_activesearch.simulation.base import Replay

R = TypeVar("R", bound=Replay)


def repeat(
    replay: R, X: Any, y: Any, n_runs: int, *, n_jobs: int | None = None, random_state: Any = None
) -> list[R]:
    """Replay a campaign ``n_runs`` times, each with a seed of its own.

    The seed of run i depends only on ``random_state`` and i. The results are therefore the same
    for any ``n_jobs``, and two strategies that get the same ``random_state`` have the same starts.

    Parameters
    ----------
    replay : ActiveSearch or ActiveSurvey
        It is cloned, and left as it is.
    X, y
        The pool and every label, as for its ``fit``.
    n_runs : int
    n_jobs : int, optional
        The number of joblib workers. By default one, unless ``joblib.parallel_config`` sets it.
    random_state : int, RandomState or Generator, optional
        By default that of ``replay``.

    Returns
    -------
    list of fitted replays

    Examples
    --------
    >>> from sk_activesearch import ActiveSearch, repeat
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> runs = repeat(ActiveSearch(budget=10), X, y, n_runs=3, random_state=0)
    >>> [len(run.queried_) for run in runs]
    [10, 10, 10]
    """
    if not isinstance(replay, Replay):
        raise TypeError(
            f"repeat takes an ActiveSearch or an ActiveSurvey, not {type(replay).__name__}. Wrap a "
            "model and a strategy in one, as in ActiveSearch(estimator, strategy)."
        )
    check_count(n_runs, "n_runs")
    source = replay.random_state if random_state is None else random_state
    seeds = np.random.default_rng(draw_seed(source)).integers(2**31, size=n_runs).tolist()
    runs = [clone(replay).set_params(random_state=seed) for seed in seeds]
    return Parallel(n_jobs=n_jobs)(delayed(run.fit)(X, y) for run in runs)
