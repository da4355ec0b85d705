import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from sk_activesearch import Campaign


def status(run):
    return json.loads(run("status --json").stdout)


@pytest.mark.parametrize(
    ("words", "shown", "heavy"),
    [("--help", "simulate", "numpy"), ("tell 001 no", "Saved", "sklearn")],
)
def test_quick_commands_load_nothing_heavy(run, words, shown, heavy):
    run("init pool.csv")
    command = [sys.executable, "-X", "importtime", "-m", "sk_activesearch", *words.split()]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert shown in result.stdout
    assert "click" in result.stderr
    assert heavy not in result.stderr


def test_the_demo_beats_random(run):
    found = json.loads(run("demo --json").stdout)["found"]
    assert min(found["active search"]) > 5 * max(found["random"])


def test_simulate_compares_three_policies_without_the_label_as_a_feature(run, truth):
    result = run("simulate known.csv --label hit --budget 15 --runs 2 --json")
    assert "numeric, standardised: 'a', 'b'\n" in result.stderr
    summary = json.loads(result.stdout)
    assert (summary["n_targets"], summary["n_queries"]) == (truth.sum(), 15)
    found = summary["found"]
    assert min(found["active search"] + found["greedy"]) > max(found["random"])


@pytest.mark.parametrize("sheet", ["plate.csv", "plate.xlsx"])
def test_a_round_through_a_sheet(run, truth, sheet):
    is_csv = sheet.endswith("csv")
    assert "300 items" in run("init pool.csv --budget 20 --seed 0").stdout
    run(f"tell {truth.idxmax()} yes {truth.idxmin()} -1")
    run(f"next -n 10 -o {sheet}")
    table = (pd.read_csv if is_csv else partial(pd.read_excel, engine="openpyxl"))(sheet, dtype=str)
    ids = table["id"].tolist()
    table["label"] = [*truth[ids[:9]].map({0: "No", 1: "Yes"}), ""]
    table["id"] = table["id"].astype(int)  # As a spreadsheet would.
    (table.to_csv if is_csv else table.to_excel)(sheet, index=False)
    assert "exists" in run(f"next -o {sheet}", fails=True).stderr
    assert run(f"tell {sheet}").stdout == "Saved 9 labels; 1 blank; 1 still pending.\n"
    assert json.loads(run(f"tell {sheet} --json").stdout)["known"] == 9
    assert [row["id"] for row in json.loads(run("next --pending --json").stdout)] == ids[9:]
    assert status(run)["n_found"] == truth[ids[:9]].sum()

    run("export all.csv --all")
    exported = pd.read_csv("all.csv", dtype={"id": str}).set_index("id")
    assert exported["probability"].is_monotonic_decreasing
    assert exported["label"].dropna().eq(truth).sum() == 11
    assert exported["a"].equals(
        pd.read_csv("pool.csv", dtype={"id": str}, index_col="id")["a"][exported.index]
    )


def test_a_survey_reports_its_estimate(run, truth):
    summary = json.loads(
        run("simulate known.csv --label hit --survey --budget 4 --runs 2 --json").stdout
    )
    assert [len(runs) for runs in summary["estimates"].values()] == [2, 2]
    run("init pool.csv --survey --seed 0")
    ids = [row["id"] for row in json.loads(run("next -n 30 --json").stdout)]
    run("tell " + " ".join(f"{id_} {truth[id_]}" for id_ in ids))
    estimate = status(run)["estimate"]
    assert estimate["low"] < truth.mean() < estimate["high"] < 0.5
    assert f"{estimate['proportion']:.2%}" in run("status").stdout
    run("report")
    assert ids[0] in Path("report.html").read_text(encoding="utf-8")


def test_an_export_can_be_told_to_a_new_campaign(run):
    run("init known.csv --ignore hit")
    run("tell 001 yes 002 no")
    run("export labels.csv")
    run("export targets.csv --targets")
    run("export log.csv --log")
    assert [len(pd.read_csv(f"{name}.csv")) for name in ("labels", "targets", "log")] == [2, 1, 3]
    run("init pool.csv -c other.sqlite")
    run("tell labels.csv -c other.sqlite")
    assert Campaign.open("other.sqlite").history()["label"].tolist() == [1, 0]


def test_keys_label_skip_and_undo(run):
    run("init pool.csv --seed 0")
    assert run("label", keys="uyxnusyuNq").stdout.endswith("Saved 2 labels, with 1 target.\n")
    campaign = Campaign.open("campaign.sqlite")
    assert campaign.history()["label"].tolist() == [1, 0]
    assert (len(campaign.skipped), campaign.pending) == (1, [])


def test_the_last_key_of_a_budget_can_be_undone(run):
    run("init pool.csv --budget 1")
    assert "budget is spent" in run("label", keys="yunq").stdout
    assert (status(run)["n_labeled"], status(run)["n_targets"]) == (1, 0)
    run("update --budget 3")
    assert len(run("next -n 5").stdout.splitlines()) == 2


def test_an_audit_gives_a_bound_once_it_is_complete(run, truth):
    run("init pool.csv --seed 0")
    run("tell " + " ".join(f"{id_} 1" for id_ in truth.index[truth == 1]))
    size = json.loads(run("audit --recall 0.7 --dry-run --json").stdout)["n_sampled"]
    assert len(run("audit --recall 0.7").stdout.splitlines()) == size
    run("label --pending", keys="n" * (size - 1) + "q")
    assert "no bound" in run("status").stdout
    run("label --pending", keys="nq")
    assert "recall is at least 7" in run("status").stdout


def test_users_text_stays_text(run):
    titles = [
        "=1+1 alpha \x1b[2J beta",
        "@SUM(A1) beta \x1b]0;x\x07 gamma",
        "+cmd \x9b gamma alpha",
    ]
    pd.DataFrame({"title": titles, "label": ""}).to_csv("texts.csv", index=False)
    run("init texts.csv --text title")
    shown = run("next -n 3").stdout + run("label --pending", keys="nnnq").stdout
    assert shown.count("\\x1b[2J") == 2
    assert not {"\x1b", "\x07", "\x9b"} & set(shown)
    run("export out.csv")
    assert pd.read_csv("out.csv")["title"].str.startswith("'").all()


def test_a_changed_pool_file_stops_all_but_export_and_update(run):
    run("init pool.csv")
    with Path("pool.csv").open("a") as file:
        file.write("new,0.5,0.5\n")
    assert "update --reread" in run("next", fails=True).stderr
    run("export labels.csv")
    assert "1 new item" in run("update --reread").stdout
    assert status(run)["n_items"] == 301


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("init pool.csv", "exists"),
        ("init pool.csv -c new.sqlite --label nope", "no column 'nope'"),
        ("init pool.csv -c nowhere/new.sqlite", "no folder"),
        ("simulate pool.csv", "needs labels"),
        ("status -c absent.sqlite", "no campaign"),
        ("status -c pool.csv", "not a campaign"),
        ("next -o sheet.docx", "format"),
        ("next -o nowhere/sheet.csv", "Cannot write"),
        ("tell 001", "neither a file"),
        ("tell 999 yes", "no item"),
        ("tell 001 maybe", "maybe"),
        ("tell 002 no", "--correct"),
        ("tell 001 yes --corect", "--corect"),
        ("skip 002", "retracted first"),
        ("retract 003", "neither a label"),
        ("release 002", "cannot go back"),
        ("export campaign.sqlite --force", "campaign itself"),
        ("report pool.csv", ".html"),
        ("update", "--budget"),
    ],
)
def test_a_mistake_gets_a_message_and_changes_nothing(run, command, message):
    run("init pool.csv")
    run("tell 002 yes")
    before = status(run)
    assert message in run(command, fails=True).stderr
    assert status(run) == before
