import numpy as np
import pytest
from modAL.models import ActiveLearner
from scipy import sparse
from scipy.special import expit
from sklearn.datasets import load_digits
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import KNeighborsTransformer
from sklearn.utils.estimator_checks import parametrize_with_checks

from sk_activesearch import ActiveSearch, BudgetedSearch, SelfTuningClassifier, clear_cache
from sk_activesearch.models.calibration import POWERS, outlook_for, tune
from sk_activesearch.models.experts import Experts, Rows
from sk_activesearch.models.start import start_belief
from tests.test_classifier import EXPECTED_FAILURES

DIGITS, NUMBERS = load_digits(return_X_y=True)
X, Y = DIGITS[:500], (NUMBERS[:500] == 8).astype(int)
FORMS = {
    "dense": X,
    "counts": sparse.csr_array(np.where(X > 13, X, 0)),
    "bits": sparse.csr_array(X > 8).astype(float),
    "signed sparse": sparse.csr_array(np.where(X > 4, X - 10, 0)),
}


@parametrize_with_checks(
    [SelfTuningClassifier(5)], expected_failed_checks=lambda _: EXPECTED_FAILURES
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("rows", FORMS.values(), ids=FORMS)
def test_the_forest_fits_its_labels_and_ranks_as_well_as_scikit_learns(rows):
    pool = start_belief(SelfTuningClassifier(), rows).pool
    votes = Experts(pool, np.arange(500), Y, 0, seed=0).scores(Rows(pool.X))[:, 0]
    # Log odds from 0, for no tree's vote, to 9.2 for all.
    assert votes[Y == 1].min() > 7
    assert votes[Y == 0].max() < 2

    small = start_belief(SelfTuningClassifier(), rows[:250]).pool
    votes = Experts(small, np.arange(250), Y[:250], 0, seed=0).scores(Rows(pool.X[250:]))[:, 0]
    peer = ExtraTreesClassifier(64, random_state=0).fit(rows[:250], Y[:250])
    expected = roc_auc_score(Y[250:], peer.predict_proba(rows[250:])[:, 1])
    assert roc_auc_score(Y[250:], votes) > expected - 0.04


def test_tuning_trusts_whatever_predicted_the_labels():
    rng = np.random.default_rng(0)
    scores, t = rng.normal(3, 2, (300, 2)), np.full((len(POWERS), 300), 6.0)
    s = t * (rng.random(t.shape) < 0.3)
    outlook = outlook_for("euclidean")
    by_forest = tune(scores, s, t, rng.random(300) < expit(scores[:, 0] - 4), outlook)
    assert by_forest.coefficients[1] > 0.6 > 0.2 > by_forest.coefficients[2]
    assert by_forest.strength >= 16
    by_neighbours = tune(scores, s, t, s[0] > 0, outlook)
    assert (by_neighbours.power, by_neighbours.strength) == (POWERS[0], 0.5)


@pytest.mark.parametrize("rows", FORMS.values(), ids=FORMS)
def test_the_model_depends_on_the_labels_alone(rows):
    stepwise = start_belief(SelfTuningClassifier(), rows)
    for item in range(45):
        stepwise.observe([item], [Y[item]])
        stepwise.counts()
    clear_cache()
    model = SelfTuningClassifier().fit(rows, np.where(np.arange(500) < 45, Y, np.nan))
    assert np.array_equal(model.fitted_belief().probabilities(), stepwise.probabilities())
    assert np.array_equal(model.tuning_.coefficients, stepwise.stage().tuning.coefficients)


def test_the_default_finds_most_eights_alone_and_inside_modal(graph_builds):
    assert ActiveSearch(budget=30, random_state=0).fit(X, Y).n_found_ >= 24
    known = [np.argmax(Y)]
    learner = ActiveLearner(SelfTuningClassifier(), BudgetedSearch(31), X[known], Y[known])
    for _ in range(30):
        indices, rows = learner.query(X)
        learner.teach(rows, Y[indices])
    assert learner.y_training.sum() >= 24
    assert graph_builds() == 1


@pytest.mark.parametrize("twins_agree", [True, False])
def test_twins_are_trusted_as_far_as_they_have_agreed(twins_agree):
    rng = np.random.default_rng(0)
    rows = np.repeat(rng.random((400, 3)), 2, axis=0)
    y = np.repeat(rng.random(400) < 0.3, 2) if twins_agree else rng.random(800) < 0.3
    # Both twins of the first hundred pairs are labelled, and one of each of the next thirty.
    known, open_twins = np.r_[:200, 200:260:2], np.r_[201:260:2]
    model = SelfTuningClassifier(pool=rows).fit(rows[known], y[known])
    p, labels = model.predict_proba(rows[open_twins])[:, 1], y[open_twins - 1]
    gap = p[labels].mean() - p[~labels].mean()
    assert gap > 0.8 if twins_agree else gap < 0.3
    assert (model.twin_weight_ == 400) == twins_agree


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_the_default_collects_the_twins_of_its_finds(metric):
    rng = np.random.default_rng(0)
    rows, y = np.repeat(rng.random((500, 8)), 3, axis=0), np.repeat(rng.random(500) < 0.15, 3)
    if metric == "precomputed":
        rows = KNeighborsTransformer(n_neighbors=50).fit_transform(rows)
    search = ActiveSearch(SelfTuningClassifier(metric=metric), budget=120, random_state=0)
    triples = np.bincount(search.fit(rows, y).queried_ // 3)
    is_target = y[::3][: len(triples)]
    assert triples[is_target & (triples > 0)].mean() > 2.7
    assert triples[~is_target].max() == 1


def test_a_crowd_of_identical_rows_does_not_hold_a_search():
    rng = np.random.default_rng(0)
    rows = np.vstack([rng.normal(size=(1500, 6)), np.zeros((1000, 6))])
    search = ActiveSearch(budget=60, random_state=0).fit(rows, np.arange(2500) == 0)
    assert np.sum(search.queried_ >= 1500) <= 3


def test_a_repeated_search_still_says_which_neighbours_it_used():
    pytest.importorskip("faiss")
    for algorithm in ("exact", "approximate", "exact"):
        search = ActiveSearch(SelfTuningClassifier(algorithm=algorithm), budget=1, random_state=0)
        assert search.fit(X, Y).neighbor_algorithm_ == algorithm
