"""Models of a partly labelled pool."""

from sk_activesearch.models.knn import PseudocountKNNClassifier
from sk_activesearch.models.recall import max_targets_left, recall_lower_bound, recall_sample_size

__all__ = [
    "PseudocountKNNClassifier",
    "max_targets_left",
    "recall_lower_bound",
    "recall_sample_size",
]
