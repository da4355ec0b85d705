"""Campaigns replayed on pools whose labels are known."""

from sk_activesearch.simulation.repeats import repeat
from sk_activesearch.simulation.search import ActiveSearch

__all__ = ["ActiveSearch", "repeat"]
