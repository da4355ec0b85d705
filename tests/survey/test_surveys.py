"""OptimalSurvey in loops, and ActiveSurvey."""

import numpy as np
import pytest
from modAL.models import ActiveLearner
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsTransformer

from sk_activesearch import (
    ActiveSurvey,
    OptimalSurvey,
    ProportionEstimator,
    PseudocountKNNClassifier,
    RandomSampling,
    SearchTooLargeError,
)
from sk_activesearch.simulation.loop import Loop

X = np.random.default_rng(0).random((600, 2))
Y = (X[:, 0] < 0.3).astype(int)


def run_modal(estimator):
    strategy = OptimalSurvey(random_state=0)
    learner = ActiveLearner(estimator, strategy, X_training=X[:6], y_training=Y[:6])
    rest, queried = np.arange(6, len(X)), []
    for _ in range(12):
        positions, rows = learner.query(X[rest])
        queried += rest[positions].tolist()
        learner.teach(rows, Y[rest[positions]])
        rest = np.delete(rest, positions)
    return queried, strategy.estimate(learner, X[rest]), learner


def test_a_learner_that_has_the_pool_keeps_its_estimate_current():
    queried, estimate, learner = run_modal(ProportionEstimator(pool=X))
    assert learner.estimator.estimate_ == estimate
    assert estimate.n_found == Y[:6].sum() + Y[queried].sum()


@pytest.mark.parametrize("estimator", [PseudocountKNNClassifier(), LogisticRegression()], ids=repr)
def test_any_learner_gives_the_same_survey(estimator):
    expected, estimate, _ = run_modal(ProportionEstimator())
    assert (estimate.n_items, estimate.n_labeled) == (600, 18)
    assert run_modal(estimator)[:2] == (expected, estimate)


def test_a_precomputed_graph_of_another_model():
    graph = KNeighborsTransformer(n_neighbors=10).fit_transform(X)
    surveys = [
        ActiveSurvey(model, budget=10, random_state=0).fit(graph, Y)
        for model in (
            PseudocountKNNClassifier(10, metric="precomputed"),
            ProportionEstimator(metric="precomputed"),
        )
    ]
    assert surveys[0].history_ == surveys[1].history_


def clumps_loop(**options):
    """Four equal clumps, and labels that say that clumps differ but not how those four do."""
    rows = np.repeat(np.eye(8), [100] * 4 + [10] * 4, axis=0)
    y = np.concatenate([np.full(400, -1), np.repeat([0, 1, 0, 1], 10)])
    belief = ProportionEstimator(base_rate=0.5, metric="euclidean").fit(rows, y).fitted_belief()
    return Loop(belief, OptimalSurvey(pick="best"), 0, **options)


def test_a_batch_is_not_redundant():
    items, scores = clumps_loop().ask(4)
    assert sorted(items // 100) == [0, 1, 2, 3]
    assert (np.diff(scores) <= 0).all()


def test_pending_items_are_allowed_for():
    assert clumps_loop(pending=[0, 100, 300]).ask()[0] // 100 == 2


def test_the_horizon_is_cut_to_the_budget():
    short, long = clumps_loop(remaining=1), clumps_loop(remaining=1)
    long.strategy.set_params(horizon=9)
    assert long.ask() == short.ask()


def test_a_shortlist_finds_the_best_pick_or_a_poorer_one():
    model = ProportionEstimator().fit(X[:10], Y[:10])
    one, few, every = (
        OptimalSurvey(horizon, pick="best", shortlist=shortlist)(model, X[10:40])[1][0]
        for horizon, shortlist in [(1, None), (2, 2), (2, None)]
    )
    assert one < few <= every


def test_a_hopeless_horizon_is_refused():
    with pytest.raises(SearchTooLargeError, match="Lower the horizon"):
        OptimalSurvey(6)(ProportionEstimator(), X)


@pytest.mark.parametrize("params", [{"horizon": 0}, {"pick": "greedy"}, {"shortlist": 0}])
def test_a_bad_strategy_parameter(params):
    with pytest.raises(ValueError, match=f"{next(iter(params))} must be"):
        OptimalSurvey(**params)(ProportionEstimator(), X)


def test_it_leaves_less_variance_than_random_queries():
    def variance(strategy):
        survey = ActiveSurvey(strategy=strategy, budget=100, batch_size=10)
        return np.mean([survey.set_params(random_state=s).fit(X, Y).count_var_ for s in range(5)])

    assert variance(OptimalSurvey(pick="best")) < variance(None) < variance(RandomSampling())


def test_the_history_ends_with_the_estimator_s_answer():
    survey = ActiveSurvey(budget=20, batch_size=8, n_initial=2, random_state=0).fit(X, Y)
    assert [estimate.n_labeled for estimate in survey.history_] == [2, 10, 18, 22]
    known = np.concatenate([survey.initial_, survey.queried_])
    model = ProportionEstimator(pool=X).fit(X[known], Y[known], handpicked=[0, 1])
    assert survey.estimate_ == model.estimate_
    assert survey.interval(0.8) == model.interval(0.8)


def test_labels_that_were_not_asked_for_play_no_part():
    survey = ActiveSurvey(budget=15, random_state=0).fit(X, Y, initial=[3])
    history, known = survey.history_, [3, *survey.queried_]
    changed = 1 - Y
    changed[known] = Y[known]
    assert survey.fit(X, changed, initial=[3]).history_ == history


def test_it_stops_at_the_margin():
    survey = ActiveSurvey(budget=500, margin=0.08, confidence=0.9, random_state=0).fit(X, Y)
    *earlier, last = (estimate.margin(0.9) for estimate in survey.history_)
    assert last <= 0.08 < min(earlier)


@pytest.mark.parametrize("params", [{"margin": 5}, {"confidence": 95}])
def test_a_bad_survey_parameter(params):
    with pytest.raises(ValueError, match=f"{next(iter(params))} must be"):
        ActiveSurvey(**params).fit(X, Y)


def test_the_score_is_the_log_density_of_the_truth():
    survey = ActiveSurvey(budget=10, random_state=0)
    assert survey.score(X, Y) == pytest.approx(survey.fit(X, Y).posterior_.logpdf(Y.mean()))
    assert survey.score(X[:8], Y[:8]) == pytest.approx(np.log(8))
    assert np.isfinite(survey.set_params(n_initial=0).score(X, 0 * Y))


def test_a_grid_search_prefers_more_labels():
    survey = ActiveSurvey(batch_size=20, random_state=0)
    grid = GridSearchCV(survey, {"budget": [2, 120]}, cv=2).fit(X, Y)
    assert grid.best_params_ == {"budget": 120}
