"""Read a table of links as a graph."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from sk_activesearch.io.delimited import WHITESPACE
from sk_activesearch.io.ids import column_ids
from sk_activesearch.io.names import plain_name
from sk_activesearch.io.problems import InputError
from sk_activesearch.io.tables import Table

_ENDPOINT_NAMES = {
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("node1", "node2"),
    ("node 1", "node 2"),
    ("citing", "cited"),
}


def is_edge_list(table: Table) -> bool:
    """Tell whether the first two columns name the ends of links."""
    cells = table.cells
    if table.format == "edges":
        return True
    if cells.shape[1] not in (2, 3):
        return False
    first, second = cells.iloc[:, 0], cells.iloc[:, 1]
    if table.has_header:
        named = (plain_name(first.name), plain_name(second.name)) in _ENDPOINT_NAMES
    else:
        whole = all(map(str.isdecimal, first)) and all(map(str.isdecimal, second))
        named = whole and (table.delimiter in (WHITESPACE, "\t") or cells.shape[1] == 2)
    # Two values in the second column are labels, not nodes.
    return named and second.nunique() > 2 and not set(first).isdisjoint(second)


def read_links(table: Table, other_nodes: list[str]) -> tuple[list[str], sp.csr_array]:
    """Return the sorted node ids, ``other_nodes`` among them, and the adjacency matrix."""
    if table.cells.shape[1] < 2:
        raise InputError("An edge list needs two columns of node ids. Check the delimiter option.")
    sources, targets = (column_ids(table, name) for name in table.cells.columns[:2])
    nodes = sorted({*sources, *targets, *other_nodes}, key=lambda node: (len(node), node))
    index = pd.Index(nodes, dtype=object)
    ends = index.get_indexer(sources), index.get_indexer(targets)
    return nodes, sp.csr_array((np.ones(len(sources)), ends), shape=(len(nodes), len(nodes)))
