"""Repeats and grid searches give the same results on any workers."""

import os

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, StratifiedKFold

from sk_activesearch import (
    ActiveSearch,
    OptimalSearch,
    PseudocountKNNClassifier,
    RandomSampling,
    repeat,
)
from sk_activesearch.datasets import make_toy

X, y = make_toy(400, random_state=0)
SEARCH = ActiveSearch(PseudocountKNNClassifier(10), OptimalSearch(), budget=40, random_state=0)


def picks(runs):
    return [[*run.initial_, *run.queried_] for run in runs]


def grid_scores(pool, n_jobs=None):
    grid = {"strategy__horizon": [1, 2, 3], "estimator__gamma": [0.01, 0.1]}
    tuner = GridSearchCV(SEARCH, grid, cv=StratifiedKFold(2), n_jobs=n_jobs, error_score="raise")
    return tuner.fit(pool, y).cv_results_["mean_test_score"].tolist()


@pytest.fixture(scope="module")
def serial():
    return picks(repeat(SEARCH, X, y, 8)), grid_scores(X)


def test_runs_differ_from_each_other_but_not_between_calls(serial):
    runs, _ = serial
    assert len({tuple(run) for run in runs}) == 8
    assert picks(repeat(SEARCH, X, y, 3)) == runs[:3]
    assert picks(repeat(SEARCH, X, y, 3, random_state=1)) != runs[:3]
    assert not hasattr(SEARCH, "queried_")


def test_strategies_share_their_starts(serial):
    others = repeat(clone(SEARCH).set_params(strategy=RandomSampling()), X, y, 8)
    assert [run[0] for run in picks(others)] == [run[0] for run in serial[0]]


def test_bad_repeats_are_refused():
    with pytest.raises(ValueError, match="n_runs"):
        repeat(SEARCH, X, y, 0)
    with pytest.raises(TypeError, match="ActiveSearch or an ActiveSurvey"):
        repeat(OptimalSearch(), X, y, 2)


def test_two_processes_agree_with_one(serial):
    assert len(set(serial[1])) > 1
    assert (picks(repeat(SEARCH, X, y, 8, n_jobs=2)), grid_scores(X, n_jobs=2)) == serial


def test_a_dask_cluster_agrees_and_each_worker_receives_the_pool_once(serial, tmp_path):
    distributed = pytest.importorskip("distributed")
    log = tmp_path / "receipts"

    class Receipt:
        """Rides in the pool, and logs each process that unpickles it."""

        def __reduce__(self):
            return sign_receipt, ()

        def __deepcopy__(self, memo):
            return self

    def sign_receipt():
        with log.open("a") as file:
            print(os.getpid(), file=file)
        return Receipt()

    pool = pd.DataFrame(X)
    pool.attrs["receipt"] = Receipt()
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        # Dask's memory manager would drop an idle worker's copy, which is then sent again.
        client.amm.stop()
        with parallel_config(backend="dask", scatter=[pool, y]):
            assert (picks(repeat(SEARCH, pool, y, 8)), grid_scores(pool)) == serial
        workers = list(client.run(os.getpid).values())
    assert sorted(np.loadtxt(log, dtype=int)) == sorted(workers)
