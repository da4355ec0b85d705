"""The paper's problems."""

from sk_activesearch.datasets.citeseer import fetch_citeseer
from sk_activesearch.datasets.clumps import ClumpClassifier, make_clumps
from sk_activesearch.datasets.toy import make_toy

__all__ = ["ClumpClassifier", "fetch_citeseer", "make_clumps", "make_toy"]
