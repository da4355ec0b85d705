"""The paper's problems."""

from sk_activesearch.datasets.clumps import ClumpClassifier, make_clumps
from sk_activesearch.datasets.toy import make_toy

__all__ = ["ClumpClassifier", "make_clumps", "make_toy"]
