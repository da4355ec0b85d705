import numpy as np
import pytest
from sklearn.base import clone
from sklearn.feature_selection import SelectKBest
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsTransformer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale

from sk_activesearch import (
    ActiveSearch,
    BudgetedSearch,
    OptimalSearch,
    PseudocountKNNClassifier,
    RandomSampling,
)

X = np.random.default_rng(0).random((300, 2)) * [1, 50]
Y = (np.hypot(X[:, 0] - 0.5, X[:, 1] / 50 - 0.5) < 0.2).astype(int)


def replay(estimator=None, strategy=None, **params):
    estimator, strategy = estimator or PseudocountKNNClassifier(8), strategy or OptimalSearch()
    return ActiveSearch(estimator, strategy, **{"budget": 25, "random_state": 0, **params})


def test_a_replay_beats_random_and_reports_itself(capsys):
    search = replay(progress=True, n_initial=2, batch_size=4).fit(scale(X), Y)
    assert Y[search.initial_].tolist() == [1, 1]
    assert len({*search.initial_, *search.queried_}) == 27
    assert search.n_found_ == Y[search.queried_].sum() == 25 * search.score(scale(X), Y)
    assert search.n_found_ > 2 * replay(strategy=RandomSampling()).fit(X, Y).n_found_
    assert "25/25" in capsys.readouterr().err


@pytest.mark.parametrize(
    "search",
    [
        replay(),
        replay(strategy=BudgetedSearch(), batch_size=5),
        replay(GaussianNB(), OptimalSearch(1)),
        ActiveSearch(budget=25, random_state=0),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_labels_that_were_not_asked_for_change_nothing(search):
    start = [np.argmax(Y)]
    asked = clone(search).fit(X, Y, initial=start).queried_
    flipped = np.where(np.isin(np.arange(300), [*asked, *start]), Y, 1 - Y)
    assert np.array_equal(clone(search).fit(X, flipped, initial=start).queried_, asked)


def test_a_pipeline_is_fitted_once_on_the_whole_pool():
    expected = replay().fit(StandardScaler().fit_transform(X), Y).queried_
    for steps in (
        [PseudocountKNNClassifier(8)],
        [KNeighborsTransformer(n_neighbors=8), PseudocountKNNClassifier(8, metric="precomputed")],
    ):
        search = replay(make_pipeline(StandardScaler(), *steps)).fit(X, Y)
        assert np.array_equal(search.queried_, expected)
    with pytest.raises(ValueError, match="SelectKBest needs labels"):
        replay(make_pipeline(SelectKBest(k=1), PseudocountKNNClassifier())).fit(X, Y)


def test_a_grid_search_builds_one_graph_for_each_pool(graph_builds):
    grid = {"strategy__horizon": [1, 2, 3], "estimator__gamma": [0.01, 0.1]}
    search = GridSearchCV(replay(budget=5), grid, error_score="raise").fit(scale(X), Y)
    assert 0 < search.best_score_ <= 1
    assert graph_builds() == 11


def test_the_goal_the_budget_and_the_pool_each_end_a_search():
    search = replay(goal=4, budget=200).fit(X, Y)
    assert (search.n_found_, search.labels_[-1]) == (4, 1)
    assert len(replay(budget=999, batch_size=7).fit(X[:40], Y[:40]).queried_) == 39


def test_minus_one_is_a_class_in_a_replay():
    expected = replay().fit(X, Y).queried_
    assert np.array_equal(replay().fit(X, 2 * Y - 1).queried_, expected)
    assert np.array_equal(replay(pos_label="a").fit(X, np.where(Y, "a", "b")).queried_, expected)


def test_bad_input():
    with pytest.raises(ValueError, match="needs every label"):
        replay().fit(X, np.where(Y, 1, np.nan))
    with pytest.raises(ValueError, match="300 rows but y has 5"):
        replay().fit(X, Y[:5])
    with pytest.raises(ValueError, match="budget must be"):
        replay(budget=0).fit(X, Y)
    with pytest.raises(ValueError, match="distinct row numbers"):
        replay().fit(X, Y, initial=[1, 1])
    with pytest.warns(UserWarning, match="has 0 targets"):
        assert replay().score(X, np.zeros(300)) == 0
