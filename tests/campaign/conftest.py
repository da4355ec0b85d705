import numpy as np
import pytest

from sk_activesearch import BudgetedSearch, Campaign, PseudocountKNNClassifier


@pytest.fixture
def pool():
    X = np.random.default_rng(0).random((120, 2))
    return X, (X.sum(axis=1) > 1.4).astype(int)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my campaign #1?.sqlite"


@pytest.fixture
def start(pool):
    def start(path=None, **options):
        policy = {"estimator": PseudocountKNNClassifier(8), "strategy": BudgetedSearch()}
        return Campaign(pool[0], path, **policy | {"random_state": 0} | options)

    return start
