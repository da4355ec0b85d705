"""Models of a partly labelled pool."""

from sk_activesearch.models.knn import PseudocountKNNClassifier

__all__ = ["PseudocountKNNClassifier"]
