import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sk_activesearch import (
    ActiveSearch,
    ActiveSurvey,
    Campaign,
    OptimalSearch,
    PseudocountKNNClassifier,
    clear_cache,
    recall_lower_bound,
)
from sk_activesearch.graph.pool import Pool


@pytest.mark.parametrize("batch_size", [1, 4])
def test_a_campaign_picks_as_the_replay_does(pool, batch_size):
    X, y = pool
    replay = ActiveSearch(budget=12, batch_size=batch_size, random_state=3).fit(X, y)
    campaign = Campaign(X, budget=12, random_state=3)
    campaign.tell(replay.initial_, y[replay.initial_])
    history = campaign.run(y.__getitem__, batch_size=batch_size).history()
    assert history["id"].tolist() == [*replay.initial_, *replay.queried_]
    assert history["origin"].tolist() == ["handpicked"] + ["query"] * 12
    assert campaign.status().n_found == replay.n_found_


def test_reopened_it_picks_the_same_and_builds_nothing(pool, path, monkeypatch):
    X, y = pool
    expected = Campaign(X, budget=8, random_state=1).run(y.__getitem__).history()["id"]
    Campaign(X, path, budget=8, random_state=1)
    monkeypatch.setattr("sk_activesearch.graph.pool.exact_nearest", None)
    for _ in range(8):
        clear_cache()
        Campaign.open(path).run(y.__getitem__, 1)
    assert Campaign.open(path).history()["id"].tolist() == expected.tolist()


def test_a_survey_estimates_as_the_replay_does_and_builds_nothing(pool, path, monkeypatch):
    X, y = pool
    replay = ActiveSurvey(budget=6, random_state=2).fit(X, y)
    Campaign(X, path, kind="survey", budget=6, random_state=2).tell(replay.initial_, [1])
    clear_cache()
    derived = Pool.derived
    monkeypatch.setattr(Pool, "derived", lambda pool, name, build: derived(pool, name, None))
    campaign = Campaign.open(path).run(y.__getitem__)
    assert campaign.history()["id"][1:].tolist() == replay.queried_.tolist()
    assert campaign.estimates()[1:] == replay.history_
    estimate = campaign.status(0.8).estimate
    assert (estimate.low, estimate.high) == replay.interval(0.8)


def test_handpicked_targets_do_not_inflate_a_survey(pool):
    targets = dict.fromkeys(np.flatnonzero(pool[1])[:6], 1)
    handpicked, sampled = (Campaign(pool[0], kind="survey", random_state=0) for _ in range(2))
    handpicked.tell(targets)
    sampled.tell(targets, random_sample=True)
    assert handpicked.status().estimate.proportion < 0.5 < sampled.status().estimate.proportion


def test_an_unseeded_campaign_keeps_its_seed(start, path):
    campaign = start(path, random_state=None)
    first = campaign.ask(5)
    campaign.release()
    assert Campaign.open(path).ask(5) == first


def test_pending_items_are_not_offered_twice_and_count_against_the_budget(start):
    campaign = start(budget=7)
    first, second = campaign.ask(4), campaign.ask(4)
    assert len({*first, *second}) == 7
    assert campaign.ask() == []
    campaign.tell(second[::-1], [1, 0, 0])
    assert campaign.pending == first
    campaign.skip(first[0])
    (extra,) = campaign.ask(4)
    assert extra not in first + second
    assert campaign.skipped == first[:1]


def test_the_pool_can_run_out(start, pool):
    campaign = start().run(lambda id_: None if id_ == 5 else pool[1][id_], batch_size=50)
    status = campaign.status()
    assert (status.n_labeled, status.n_skipped, status.stop_reason) == (119, 1, "pool")
    campaign.release(5)
    assert campaign.ask(9) == [5]


def test_the_goal_stops_a_search_until_it_is_raised(start, pool):
    campaign = start(goal=3)
    campaign.tell(pool[1].argmax(), True)
    status = campaign.run(pool[1].__getitem__).status()
    assert (status.n_found, status.n_targets, status.stop_reason) == (3, 4, "goal")
    campaign.set_limits(goal=None)
    assert len(campaign.ask()) == 1


def test_a_correction_or_a_retraction_leaves_no_trace_in_the_model(start):
    right, mended = start(), start()
    right.tell({3: 1, 4: 0})
    mended.tell({3: 0, 4: 0, 9: 1})
    assert not mended.probabilities().equals(right.probabilities())
    with pytest.raises(ValueError, match="correct=True"):
        mended.tell({3: 1, 20: 1})
    mended.correct(3, 1)
    mended.retract(9)
    assert mended.probabilities().equals(right.probabilities())
    assert mended.history()[["id", "label"]].equals(right.history()[["id", "label"]])
    assert mended.log()["action"].tolist()[-3:] == ["label", "correct", "retract"]


def test_earlier_labels_are_imported_once_with_their_gaps(start):
    campaign = start(ids=[f"{number:03}" for number in range(120)], budget=5)
    labels = pd.Series([1, np.nan, 0], index=["007", "008", "009"])
    assert campaign.tell(labels, random_sample=True) == 2
    assert campaign.tell(labels) == 0
    assert campaign.history()["origin"].tolist() == ["random", "random"]
    assert len(campaign.ask(9)) == 5
    with pytest.raises(ValueError, match="leading zeros"):
        campaign.tell(7, 1)


@pytest.mark.parametrize(
    ("ids", "labels", "message"),
    [
        ([1, 500], [1, 1], "no item with the id '500'"),
        ([1, 2], [1, -1], "label of 2 is -1"),
        ([1, 2], [1, "no"], "label of 2 is 'no'"),
        ([1, 2], [1], "2 ids but 1 labels"),
        ([1, 1], [1, 0], "both labels"),
        ([True, False], [1, 0], "string or a whole number"),
        ([1, 2], None, "Give labels"),
    ],
)
def test_a_bad_tell_saves_nothing(start, ids, labels, message):
    campaign = start()
    with pytest.raises(ValueError, match=message):
        campaign.tell(ids, labels)
    assert campaign.history().empty


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_an_oracle_that_raises_loses_no_label(start, path, error):
    answered = []

    def oracle(id_):
        if len(answered) == 5:
            raise error
        answered.append(id_)
        return 0

    campaign = start(path)
    someone_elses = campaign.ask()
    with pytest.raises(error):
        campaign.run(oracle, batch_size=4)
    assert Campaign.open(path).history()["id"].tolist() == answered
    assert campaign.pending == someone_elses


def test_added_items_join_the_graph_in_every_process(start, pool, path):
    campaign = start(path, items=pd.DataFrame({"name": ["old"] * 120}))
    other = Campaign.open(path)
    other.tell(0, 1)
    other.probabilities()
    assert campaign.add_items(pool[0][:1] + 1e-6, ids=["new"], items={"mass": [2.5]}) == ["new"]
    assert other.probabilities()["new"] == pytest.approx(0.55)
    assert other.items.loc["new", "mass"] == 2.5
    assert other.items.loc[0, "name"] == "old"
    with pytest.raises(ValueError, match="repeated: 'new'"):
        campaign.add_items(pool[0][:1], ids=["new"])
    with pytest.raises(ValueError, match="3 features"):
        campaign.add_items(np.ones((1, 3)))


def test_sparse_features_and_parameters_come_back(pool, path):
    X = sparse.csr_array(pool[0].round())
    forest = RandomForestClassifier(3, class_weight={0: 1, 1: 5})
    estimator = PseudocountKNNClassifier(np.int64(5), prior=forest)
    Campaign(X, path, estimator=estimator, strategy=OptimalSearch(3), random_state=4)
    campaign = Campaign.open(path)
    assert (campaign.X != X).nnz == 0
    assert campaign.estimator.prior.get_params() == forest.get_params() | {"random_state": 4}
    assert (campaign.estimator.n_neighbors, campaign.strategy.horizon) == (5, 3)
    assert forest.random_state is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimator": PseudocountKNNClassifier(weights=np.exp)}, "estimator__weights is a ufunc"),
        ({"estimator": make_pipeline(StandardScaler(), RandomForestClassifier())}, "cannot store"),
        ({"estimator": PseudocountKNNClassifier(gamma=2)}, "gamma"),
        ({"strategy": OptimalSearch(horizon=0)}, "horizon"),
        ({"ids": ["a"] * 120}, "distinct"),
        ({"ids": [1]}, "one id a row"),
        ({"items": {"a": [1]}}, "items has 1"),
        ({"kind": "poll"}, "kind"),
        ({"budget": 0}, "budget"),
    ],
)
def test_a_bad_start_leaves_no_file(start, path, options, message):
    with pytest.raises(ValueError, match=message):
        start(path, **options)
    assert not path.exists()


def test_only_a_complete_audit_bounds_the_recall(start, pool):
    y = pool[1]
    campaign = start(budget=20).run(y.__getitem__)
    n_found = campaign.status().n_found
    assert campaign.status().audit is None
    sample = campaign.audit(40)
    campaign.tell(sample[1:], y[sample[1:]])
    assert campaign.status().audit.min_recall is None
    with pytest.raises(ValueError, match="pending"):
        campaign.audit(40)
    with pytest.raises(ValueError, match="audit cannot go back"):
        campaign.release(sample[0])
    campaign.tell(sample[0], y[sample[0]])
    status = campaign.status()
    assert status.n_queries == 20
    assert status.audit.min_recall == recall_lower_bound(n_found, 100, 40, y[sample].sum())


def test_what_an_audit_did_not_see_counts_against_the_recall(start, pool):
    campaign = start()
    campaign.tell(dict.fromkeys(range(10), 1) | {10: 0})
    skipped, *others = campaign.audit(recall=1)[::-1]
    campaign.tell(others, [0] * len(others))
    campaign.tell(skipped, 0)
    assert campaign.status().audit.min_recall == 1
    campaign.retract(skipped)
    campaign.skip(skipped)
    n_left = campaign.status().audit.max_targets_left
    assert n_left >= 1
    campaign.retract(10)
    campaign.add_items(pool[0][:2])
    assert campaign.status().audit.max_targets_left == n_left + 3
