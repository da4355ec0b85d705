import shlex

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from sk_activesearch.cli import main


@pytest.fixture
def truth(tmp_path, monkeypatch):
    """Enter a folder with pool.csv, and return its labels by id."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SK_ACTIVESEARCH_CAMPAIGN", raising=False)
    X = np.random.default_rng(0).random((300, 2))
    table = pd.DataFrame({"id": [f"{n:03}" for n in range(300)], "a": X[:, 0], "b": X[:, 1]})
    table.to_csv("pool.csv", index=False)
    labels = pd.Series((X.sum(axis=1) > 1.5).astype(int), index=table["id"])
    table.assign(hit=labels.to_numpy()).to_csv("known.csv", index=False)
    return labels


@pytest.fixture
def run(truth):
    def run(command, keys=None, fails=False):
        result = CliRunner().invoke(main, shlex.split(command), keys, catch_exceptions=False)
        assert (result.exit_code != 0) == fails, result.output
        return result

    return run
