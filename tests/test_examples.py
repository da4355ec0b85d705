"""Every example runs in an empty folder, and does what it says."""

import re
import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
EXTRAS = {"grid_search": "matplotlib", "molecule_plates": "rdkit"}
OTHERS = {"grid_search", "social_poll"}
SEARCHES = sorted({path.stem for path in EXAMPLES.glob("*.py")} - OTHERS)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")

    def run_example(name):
        if name in EXTRAS:
            pytest.importorskip(EXTRAS[name])
        return runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")

    return run_example


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_finds_half_as_many_again_as_random_queries(name, run, capsys):
    run(name)
    result = re.search(r"(\d+) targets in .* find ([\d.]+)", capsys.readouterr().out)
    found, by_chance = map(float, result.groups())
    assert found >= 1.5 * by_chance > 0


def test_the_grid_search_draws_its_heat_map(run):
    names = run("grid_search")
    names["plt"].close(names["figure"])
    assert names["scores"].max(axis=None) == names["tuner"].best_score_ > names["y"].mean()
    assert Path("grid_search.png").read_bytes().startswith(b"\x89PNG")


def test_the_poll_holds_the_truth(run):
    names = run("social_poll")
    assert names["low"] < names["votes_yes"].mean() < names["high"] < names["low"] + 0.25
