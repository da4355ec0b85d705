"""Pools, their neighbour graphs, and features from a graph."""

from sk_activesearch.graph.components import GraphPrincipalComponents
from sk_activesearch.graph.pool import Pool, clear_cache

__all__ = ["GraphPrincipalComponents", "Pool", "clear_cache"]
