"""Campaigns replayed on pools whose labels are known."""

from sk_activesearch.simulation.repeat import repeat
from sk_activesearch.simulation.search import ActiveSearch

__all__ = ["ActiveSearch", "repeat"]
