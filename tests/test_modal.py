import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from modAL.models import ActiveLearner
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from sk_activesearch import OptimalSearch, PseudocountKNNClassifier, SearchTooLargeError
from sk_activesearch.adapters.modal_repairs import repair_modal
from sk_activesearch.graph.rows import take_rows
from tests.oracle import Oracle, nearest, told

RNG = np.random.default_rng(0)
X = RNG.random((30, 3))
Y = (X[:, 0] > 0.5).astype(int)
WORDS = "acid base salt ion metal gas bond ring chain atom".split()  # noqa: SIM905
TEXTS = [" ".join(RNG.choice(WORDS, 7)) for _ in range(30)]
TABLE = pd.DataFrame({"a": X[:, 0], "b": X[:, 1], "kind": RNG.choice(["u", "v"], 30)})
COLUMNS = make_column_transformer(
    (StandardScaler(), ["a", "b"]), (OneHotEncoder(handle_unknown="ignore"), ["kind"])
)


def campaign(estimator, rows, y, n_queries, *, delete=True, known=(0, 1, 2), **options):
    """Run a plain modAL loop, yielding each pick, its score and the items known before it."""
    known = list(known)
    strategy = OptimalSearch(2, random_state=0)
    learner = ActiveLearner(estimator, strategy, take_rows(rows, known), y[known], **options)
    for _ in range(n_queries):
        left = np.setdiff1d(np.arange(len(y)), known if delete else [])
        indices, picked, scores = learner.query(take_rows(rows, left), return_metrics=True)
        yield left[indices[0]], scores[0], list(known)
        learner.teach(picked, y[left[indices]])
        known.append(left[indices[0]])


@pytest.mark.parametrize("delete", [True, False])
@pytest.mark.parametrize("declared", [True, False])
def test_the_plain_loop_follows_the_model_on_one_graph(delete, declared, graph_builds):
    oracle = Oracle(nearest(X, 4)[0], np.ones((30, 4)), 0.1)
    labels = (*Y[:3], *[-1] * 27)
    model = PseudocountKNNClassifier(4, pool=X if declared else None)
    for item, score, _ in campaign(model, X, Y, 27, delete=delete):
        assert [score, oracle.q(2, item, labels)] == pytest.approx([oracle.value(2, labels)] * 2)
        labels = told(labels, item, Y[item])
    assert -1 not in labels
    assert graph_builds() == 1


@pytest.mark.parametrize("delete", [True, False])
@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("n_twins", [1, 8, 15])
def test_every_twin_is_offered_exactly_once(delete, declared, n_twins, graph_builds):
    rows = np.vstack([X[: 30 - n_twins], X[:n_twins]])
    model = PseudocountKNNClassifier(4, pool=rows if declared else None)
    picks = [item for item, *_ in campaign(model, rows, Y, 29, delete=delete, known=[0])]
    assert sorted(picks) == list(range(1, 30))
    assert graph_builds() == 1


def test_a_pool_that_never_shrinks_and_never_held_the_first_labels():
    learner = ActiveLearner(PseudocountKNNClassifier(4), OptimalSearch(2), X[:3], Y[:3])
    picks = []
    for _ in range(27):
        indices, rows = learner.query(X[3:])
        learner.teach(rows, Y[3:][indices])
        picks.extend(indices)
    assert sorted(picks) == list(range(27))


def test_the_caller_can_settle_whether_a_row_is_a_twin():
    learner = ActiveLearner(PseudocountKNNClassifier(1), OptimalSearch(1), X[:1], [1])
    assert 0 in learner.query(X, n_instances=30, keeps_labeled=False)[0]
    assert 0 not in learner.query(X, n_instances=29, keeps_labeled=True)[0]


def test_dataframes_with_integer_column_names_and_series_labels():
    frame = pd.DataFrame(X[:, [0] * 30] + np.eye(30), index=RNG.permutation(30))
    y = pd.Series(Y, frame.index)
    learner = ActiveLearner(PseudocountKNNClassifier(4), OptimalSearch()).fit(frame[:3], y[:3])
    indices, rows = learner.query(frame[3:], n_instances=2)
    assert rows.equals(frame[3:].iloc[indices])
    learner.teach(rows, y[3:].iloc[indices])
    assert learner.X_training.shape == (5, 30)


PIPELINES = [(StandardScaler(), X), (PCA(2), X), (COLUMNS, TABLE), (TfidfVectorizer(), TEXTS)]


@pytest.mark.parametrize("on_transformed", [True, False])
@pytest.mark.parametrize(("step", "rows"), PIPELINES)
def test_moving_features_stay_right_and_warn_once(step, rows, on_transformed):
    pipeline = make_pipeline(clone(step), PseudocountKNNClassifier(4))
    with pytest.warns(UserWarning, match="FrozenEstimator") as caught:
        steps = list(campaign(pipeline, rows, Y, 4, on_transformed=on_transformed))
    assert sum("FrozenEstimator" in str(warning.message) for warning in caught) == 1
    for _, score, known in steps:
        features = clone(step).fit(take_rows(rows, known)).transform(rows)
        y = np.where(np.isin(np.arange(30), known), Y, np.nan)
        model = PseudocountKNNClassifier(4).fit(features, y)
        assert OptimalSearch(2)(model, features)[1] == pytest.approx(score)


@pytest.mark.parametrize("delete", [True, False])
@pytest.mark.parametrize(("step", "rows"), PIPELINES)
def test_frozen_features_need_one_graph_and_no_warning(step, rows, delete, graph_builds):
    pipeline = make_pipeline(FrozenEstimator(clone(step).fit(rows)), PseudocountKNNClassifier(4))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        picks = {item for item, *_ in campaign(pipeline, rows, Y, 6, delete=delete)}
    assert len(picks - {0, 1, 2}) == 6
    assert graph_builds() == 1


def test_any_classifier_looks_ahead_by_refitting():
    words = np.where(Y, "hit", "miss")
    known = [np.argmax(Y), np.argmin(Y)]
    rest = np.setdiff1d(np.arange(8), known)

    def p_hit(items, labels, rows):
        return LogisticRegression().fit(X[items], labels).predict_proba(X[rows])[:, 0]

    def q(x):
        p, others = p_hit(known, words[known], [x])[0], rest[rest != x]
        hit, miss = (p_hit([*known, x], [*words[known], w], others).max() for w in ("hit", "miss"))
        return p * (1 + hit) + (1 - p) * miss

    learner = ActiveLearner(LogisticRegression(), OptimalSearch(2), X[known], words[known])
    indices, _, scores = learner.query(X[rest], return_metrics=True, pos_label="hit")
    assert [scores[0], q(rest[indices[0]])] == pytest.approx([max(map(q, rest))] * 2)
    with pytest.raises(ValueError, match="needs its training data"):
        OptimalSearch(2)(learner.estimator, X[rest], pos_label="hit")


@pytest.mark.parametrize("error", [KeyboardInterrupt, SearchTooLargeError])
def test_a_failed_search_is_not_started_again(error):
    calls = []

    class Failing(OptimalSearch):
        def select(self, belief, request):
            calls.append(request)
            raise error

    learner = ActiveLearner(PseudocountKNNClassifier(4), Failing(), X[:3], Y[:3])
    try:
        learner.query(X[3:])
    except error:
        learner.query_strategy = OptimalSearch()
        assert len(learner.query(X[3:])[0]) == 1
    assert len(calls) == 1


@pytest.mark.parametrize(
    "imports",
    [
        "import sk_activesearch as ours; model = ours.PseudocountKNNClassifier(); "
        "ours.OptimalSearch(); assert 'modAL' not in sys.modules; "
        "from modAL.models import ActiveLearner",
        "from modAL.models import ActiveLearner; import sk_activesearch as ours; "
        "model = ours.PseudocountKNNClassifier()",
    ],
)
def test_either_import_order(imports):
    program = f"""import sys; {imports}
import pandas as pd, sklearn.utils
learner = ActiveLearner(model)
for label in (0, 1):
    learner.teach(pd.DataFrame({{"a": [label]}}), [label])
assert len(learner.X_training) == 2
assert sklearn.utils.check_X_y.__module__.startswith("sklearn")
assert not hasattr(pd.DataFrame, "append")
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_modal_that_works_is_left_alone():
    module = sys.modules["modAL.models.learners"]
    before = dict(vars(module))
    repair_modal()
    assert vars(module) == before
