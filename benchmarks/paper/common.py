"""What the parts share."""

from pathlib import Path
from typing import Any

import numpy as np
from joblib import Memory
from scipy.stats import sem

from sk_activesearch import PseudocountKNNClassifier

Table = list[list[str]]  # The header comes first.

memory = Memory(Path.home() / ".cache" / "sk-activesearch" / "paper", verbose=0)

PAPER_MODEL = PseudocountKNNClassifier(n_neighbors=50, gamma=0.1, weights="uniform")


def mean_and_error(values: Any, digits: int = 1) -> str:
    return f"{np.mean(values):.{digits}f} ± {sem(values):.{digits}f}"
