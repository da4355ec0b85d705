import os
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from benchmarks import campaign as trials
from sk_activesearch import Campaign, CampaignFileError

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="forks its workers")
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")


def execute(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


@needs_fork
def test_kills_lose_no_acknowledged_label(tmp_path):
    result = trials.kills(tmp_path, n_kills=10)
    assert result["acknowledged"] > 0
    assert result["lost"] == result["torn batches"] == 0


@needs_fork
def test_a_full_disk_is_named_and_loses_nothing(tmp_path):
    result = trials.full_disk(tmp_path)
    assert "disk is full" in result["error"]
    assert result["saved"] == result["acknowledged"] > 0
    assert result["saved after making room"] == result["saved"] + 1


@needs_fork
def test_two_processes_never_get_the_same_item(tmp_path):
    result = trials.two_processes(tmp_path, n_each=15)
    assert result["saved"] == result["acknowledged"] == 30
    assert result["offered twice"] == 0


def test_threads_can_share_a_campaign(start):
    campaign = start()
    with ThreadPoolExecutor(3) as threads:
        told = list(threads.map(lambda _: campaign.tell(campaign.ask(), [0]), range(30)))
    assert sum(told) == len(campaign.history()) == 30


DAMAGE = {
    "newer": (lambda p: execute(p, "PRAGMA user_version = 2"), "Upgrade"),
    "foreign": (lambda p: execute(p, "PRAGMA application_id = 0"), "not a campaign"),
    "text": (lambda p: p.write_text("id,label\n" * 500), "not a campaign"),
    "empty": (lambda p: p.write_bytes(b""), "not a campaign"),
    "cut": (lambda p: p.write_bytes(p.read_bytes()[:-5000]), "damaged"),
    "flipped": (lambda p: execute(p, "UPDATE events SET label = 1 - label"), "damaged"),
    "gap": (lambda p: execute(p, "DELETE FROM events WHERE number = 2"), "damaged"),
    "features": (
        lambda p: execute(p, "UPDATE blobs SET data = zeroblob(9) WHERE name = 'features'"),
        "damaged",
    ),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_an_unusable_file_is_explained_and_left_as_it_was(start, path, kind):
    start(path).tell([1, 2], [0, 1])
    spoil, message = DAMAGE[kind]
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(CampaignFileError, match=message):
        Campaign.open(path).ask()
    assert path.read_bytes() == before


def test_a_flipped_byte_is_noticed_or_harmless(start, path):
    campaign = start(path).run(lambda id_: id_ % 2, 40)
    history, X, intact = campaign.history(), campaign.X, path.read_bytes()
    n_noticed = 0
    for place in np.random.default_rng(0).integers(len(intact), size=60):
        path.write_bytes(intact[:place] + bytes([intact[place] ^ 1]) + intact[place + 1 :])
        try:
            reopened = Campaign.open(path)
            assert reopened.history().equals(history)
            assert np.array_equal(reopened.X, X)
        except CampaignFileError:
            n_noticed += 1
    assert n_noticed > 0


def test_a_file_is_never_overwritten_nor_made_by_opening(start, path):
    with pytest.raises(FileNotFoundError, match="no campaign"):
        Campaign.open(path)
    first = start(path)
    with pytest.raises(FileExistsError, match="left as it is"):
        start(path)
    path.unlink()
    start(path)
    with pytest.raises(CampaignFileError, match="another campaign"):
        first.tell(1, 1)


def test_a_locked_file_is_explained(start, path, monkeypatch):
    campaign = start(path)
    monkeypatch.setattr("sk_activesearch.campaign.store._LOCK_SECONDS", 0.01)
    with closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(CampaignFileError, match="locked"):
            campaign.tell(1, 1)
    assert campaign.tell(1, 1) == 1


def test_large_arrays_are_stored_in_parts(start, pool, path, monkeypatch):
    monkeypatch.setattr("sk_activesearch.campaign.store._PART_BYTES", 500)
    start(path)
    assert np.array_equal(Campaign.open(path).X, pool[0])


def test_a_file_of_format_1_still_opens(path):
    # Sixty points on a line, at the squares; "p03" is a target, and "p40" was corrected to 0.
    shutil.copy(Path(__file__).with_name("format_1.sqlite"), path)
    campaign = Campaign.open(path)
    history, status = campaign.history(), campaign.status()
    assert history[["id", "label"]][:2].to_numpy().tolist() == [["p03", 1], ["p40", 0]]
    assert history["origin"].tolist() == ["handpicked", "random", "query"] + ["audit"] * 5
    assert (status.budget, status.goal, status.n_pending, status.n_skipped) == (10, 6, 1, 1)
    assert status.audit.min_recall is not None
    assert campaign.items.loc["p07", "name"] == "point № 7"
    assert campaign.X[7, 0] == 49
    assert campaign.probabilities()["p04"] == pytest.approx((0.1 + 1) / (1 + 1))
    assert len(campaign.ask(20)) == 8
