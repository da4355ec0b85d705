"""The displays, and the HTML page."""

import base64
import inspect
import io
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist
from sklearn.exceptions import NotFittedError

from sk_activesearch import (
    ActiveSearch,
    ActiveSurvey,
    Campaign,
    OptimalSearch,
    PoolDisplay,
    ProportionDisplay,
    PseudocountKNNClassifier,
    RandomSampling,
    TargetsFoundDisplay,
    repeat,
    write_report,
)
from sk_activesearch.datasets import make_toy

X, y = make_toy(120, random_state=0)
POLICY = {"estimator": PseudocountKNNClassifier(10), "strategy": OptimalSearch(1)}
MARKUP = '<script>document.title = "ran"</script><b>p < 0.05 & "é"</b> {{ 1 + 1 }}'


@pytest.fixture
def ax():
    return pytest.importorskip("matplotlib.figure").Figure().subplots()


@pytest.fixture(scope="module")
def runs():
    return repeat(
        ActiveSearch(POLICY["estimator"], RandomSampling(), budget=12), X, y, 8, random_state=0
    )


@pytest.fixture(scope="module")
def search():
    items = pd.DataFrame({MARKUP: MARKUP, "abstract": "word " * 500, "year": None}, range(120))
    ids = [f"<i>{row}</i>" for row in range(120)]
    campaign = Campaign(X, ids=ids, items=items, budget=15, random_state=0, **POLICY)
    campaign.tell([ids[y.argmax()]], [1])
    campaign.run(lambda id_: y[ids.index(id_)], 10)
    campaign.skip(campaign.ask(3)[0])
    return campaign


@pytest.fixture(scope="module")
def survey():
    return Campaign(X, kind="survey", budget=12, random_state=0).run(y.__getitem__, batch_size=4)


def band_at(display, x):
    vertices = display.band_.get_paths()[0].vertices
    heights = vertices[vertices[:, 0] == x, 1]
    return heights.min(), heights.max()


def page_of(campaign, tmp_path):
    write_report(campaign, tmp_path / "report.html")
    return (tmp_path / "report.html").read_text(encoding="utf-8")


def test_found_curve_is_the_mean_with_its_standard_error(runs, ax):
    display = TargetsFoundDisplay.from_replays(runs, ax=ax, name="random", plot_chance=True)
    totals = np.array([run.n_found_ for run in runs])
    error = totals.std(ddof=1) / np.sqrt(8)
    assert display.line_.get_xydata()[[0, -1]].tolist() == [[0, 0], [12, totals.mean()]]
    assert band_at(display, 12) == pytest.approx((totals.mean() - error, totals.mean() + error))
    assert display.chance_line_.get_ydata()[-1] == pytest.approx(12 * (y.sum() - 1) / 119)
    assert ax.get_legend().get_texts()[0].get_text() == "random"
    spread = band_at(display.plot(ax, band="spread"), 12)
    assert spread == pytest.approx(np.quantile(totals, [0.1, 0.9]))


def test_runs_of_different_lengths_are_cut_to_the_shortest(runs, ax):
    short = ActiveSearch(budget=5, **POLICY).fit(X, y)
    assert TargetsFoundDisplay.from_replays([runs[0], short], ax=ax).found.shape == (2, 6)
    assert TargetsFoundDisplay.from_replays(short, ax=ax).band_ is None


def test_a_campaign_gets_no_credit_for_targets_that_it_was_told(search, ax):
    end = TargetsFoundDisplay.from_campaign(search, ax=ax).line_.get_xydata()[-1]
    assert end.tolist() == [10, search.status().n_targets - 1]


def test_proportion_of_a_replay_and_of_a_campaign(survey, ax):
    replay = ActiveSurvey(budget=12, batch_size=4, random_state=0).fit(X, y)
    display = ProportionDisplay.from_replay(replay, ax=ax, confidence=0.8)
    assert display.line_.get_xydata()[-1].tolist() == [13, replay.proportion_]
    assert band_at(display, 13) == replay.interval(0.8)
    assert display.truth_line_.get_ydata()[0] == y.mean()
    estimate = survey.status().estimate
    assert band_at(ProportionDisplay.from_campaign(survey, ax=ax), 12) == (
        estimate.low,
        estimate.high,
    )


def test_pool_marks_each_label_where_it_lies(search, ax):
    initial = [y.argmax(), y.argmin()]
    replay = ActiveSearch(budget=5, **POLICY).fit(X, y, initial=initial)
    for display, rows, n_initial in (
        (PoolDisplay.from_replay(replay, X, ax=ax), np.append(initial, replay.queried_), 2),
        (PoolDisplay.from_campaign(search, ax=ax), search.history()["row"].to_numpy(), 1),
    ):
        np.testing.assert_array_equal(display.targets_.get_offsets(), X[rows[y[rows] == 1]])
        np.testing.assert_array_equal(display.others_.get_offsets(), X[rows[y[rows] == 0]])
        np.testing.assert_array_equal(display.initial_.get_offsets(), X[rows[:n_initial]])


@pytest.mark.parametrize("container", [np.array, pd.DataFrame, sparse.csr_matrix])
@pytest.mark.parametrize("features", [X[:, :1], X, np.ones((120, 4))])
def test_a_pool_that_is_flat_keeps_its_distances(runs, ax, container, features):
    points = PoolDisplay.from_replay(runs[0], container(features), ax=ax).points
    assert points.shape == (120, 2)
    distances = [np.linalg.norm(rows - rows[0], axis=1) for rows in (points, features)]
    np.testing.assert_allclose(*distances, atol=1e-6)


def test_many_columns_keep_their_layout_despite_an_outlier(runs, ax):
    features = np.hstack([X, X, X])
    points = PoolDisplay.from_replay(runs[0], sparse.csr_matrix(features), ax=ax).points
    np.testing.assert_allclose(pdist(points), pdist(features), atol=1e-6)
    features[0] = 1e6
    points = PoolDisplay.from_replay(runs[0], features, ax=ax).points
    assert np.corrcoef(pdist(points[1:]), pdist(X[1:]))[0, 1] > 0.95
    assert pdist(points).max() < 5 * np.median(pdist(points))


def test_wrong_input_is_refused(runs, search, ax):
    with pytest.raises(NotFittedError):
        TargetsFoundDisplay.from_replays(ActiveSearch())
    with pytest.raises(TypeError, match="from_campaign"):
        TargetsFoundDisplay.from_replays(search)
    with pytest.raises(ValueError, match="no replays"):
        TargetsFoundDisplay.from_replays([])
    with pytest.raises(TypeError, match="ActiveSurvey"):
        ProportionDisplay.from_replay(runs[0])
    with pytest.raises(ValueError, match="transformed features"):
        PoolDisplay.from_replay(runs[0], ["a text"] * 120)
    with pytest.raises(ValueError, match="the pool has 120"):
        PoolDisplay.from_replay(runs[0], X[:5])
    with pytest.raises(TypeError, match="takes a Campaign"):
        write_report(runs[0], "report.html")


def test_without_matplotlib_there_are_tables_and_advice(search, runs, tmp_path, monkeypatch):
    for name in ["matplotlib", *(name for name in sys.modules if name.startswith("matplotlib."))]:
        monkeypatch.setitem(sys.modules, name, None)
    for module in Path(inspect.getfile(write_report)).parent.glob("*.py"):
        runpy.run_path(str(module))
    page = page_of(search, tmp_path)
    assert "<img" not in page
    assert "install matplotlib" in page
    assert f"Targets ({search.status().n_targets})" in page
    with pytest.raises(ImportError, match="pip install matplotlib"):
        TargetsFoundDisplay.from_replays(runs)


def test_the_page_of_a_survey_has_its_estimate_and_plots(survey, tmp_path):
    imread = pytest.importorskip("matplotlib.image").imread
    page = page_of(survey, tmp_path)
    assert f"<strong>{100 * survey.status().estimate.proportion:.3g}%</strong>" in page
    pictures = [base64.b64decode(part.split('"')[0]) for part in page.split("base64,")[1:]]
    assert [imread(io.BytesIO(png)).std() > 0 for png in pictures] == [True, True]


def test_the_page_follows_an_audit(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    campaign = Campaign(X, random_state=0, **POLICY)
    assert "Nothing has been asked for" in page_of(campaign, tmp_path)
    sample = campaign.run(y.__getitem__, 30).audit(20)
    assert "no bound while labels are awaited: 20" in page_of(campaign, tmp_path)
    campaign.tell(sample, y[sample])
    assert f"at most {campaign.status().audit.max_targets_left}." in page_of(campaign, tmp_path)


def test_a_long_table_says_that_it_is_cut(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    campaign = Campaign(make_toy(1100, random_state=0)[0], **POLICY)
    campaign.tell(range(1100), [0] * 1100)
    page = page_of(campaign, tmp_path)
    assert "Non-targets (1,100)" in page
    assert "first 1,000" in page
    assert page.count("<tr>") == 1001


def test_the_report_never_replaces_the_campaign(tmp_path):
    path = tmp_path / "campaign.html"
    campaign = Campaign(X, path, **POLICY)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="the campaign itself"):
        write_report(campaign, path)
    assert path.read_bytes() == before
    with pytest.raises(FileNotFoundError, match="no folder"):
        write_report(campaign, tmp_path / "missing" / "report.html")


def test_a_browser_shows_the_users_text_as_text(search, tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if browser is None:
        pytest.skip("needs Chromium on PATH")
    write_report(search, tmp_path / "report.html")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --dump-dom"
    )
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")
    command.append((tmp_path / "report.html").as_uri())
    dom = subprocess.run(command, capture_output=True, check=True, timeout=180).stdout.decode()

    assert "<title>Search report</title>" in dom
    parts = dom.split("<table>")[1:]
    tables = [ElementTree.fromstring(f"<t>{part.split('</table>')[0]}</t>") for part in parts]
    assert {cell.tag for t in tables for cell in t.iter()} == {
        "t",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
    }
    header, *rows = ([cell.text for cell in row] for row in tables[0].iter("tr"))
    history = search.history()
    assert header[-3:] == [MARKUP, "abstract", "year"]
    assert [row[1] for row in rows] == history["id"][history["label"] == 1].tolist()
    assert rows[0][-3:] == [MARKUP, ("word " * 48)[:239] + "…", None]
    assert [len(table.find("tbody")) for table in tables[1:3]] == [2, 1]
