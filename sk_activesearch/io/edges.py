"""Read a table of links as a graph."""

import re

import numpy as np
import pandas as pd
import scipy.sparse as sp

from sk_activesearch.io.cells import cell_text
from sk_activesearch.io.delimited import WHITESPACE
from sk_activesearch.io.ids import column_ids
from sk_activesearch.io.names import plain_name
from sk_activesearch.io.problems import InputError
from sk_activesearch.io.tables import Table

_WHOLE_AS_FLOAT = re.compile(r"\d+\.0+|\d(\.\d+)?[eE]\+\d\d?")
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
    first, second = (_node_ids(cells.iloc[:, position].tolist()) for position in (0, 1))
    if table.has_header:
        names = tuple(map(plain_name, cells.columns[:2]))
        named = names in _ENDPOINT_NAMES or names[::-1] in _ENDPOINT_NAMES
    else:
        whole = all(map(str.isdecimal, first + second))
        named = whole and (table.delimiter in (WHITESPACE, "\t") or cells.shape[1] == 2)
    # Two values in a column are labels, not nodes.
    ends = set(first), set(second)
    return named and min(map(len, ends)) > 2


def _node_ids(texts: list[str]) -> list[str]:
    """Spell whole numbers alike: numpy.savetxt writes node 7 as 7.0 or 7.000e+00."""
    spellings = {text: text for text in texts}
    for text in spellings:
        if _WHOLE_AS_FLOAT.fullmatch(text) or (text.isdecimal() and not text.isascii()):
            spellings[text] = cell_text(float(text))
    return [spellings[text] for text in texts]


def read_links(table: Table, other_nodes: list[str]) -> tuple[list[str], sp.csr_array]:
    """Return the sorted node ids, ``other_nodes`` among them, and the adjacency matrix."""
    if table.cells.shape[1] < 2:
        raise InputError("An edge list needs two columns of node ids. Check the delimiter option.")
    sources, targets = (_node_ids(column_ids(table, name)) for name in table.cells.columns[:2])
    if other_nodes and {*sources, *targets}.isdisjoint(other_nodes):
        raise InputError("No id in the labels file is in the edge list. Use the same ids in both.")
    nodes = sorted({*sources, *targets, *other_nodes}, key=lambda node: (len(node), node))
    index = pd.Index(nodes, dtype=object)
    ends = index.get_indexer(sources), index.get_indexer(targets)
    return nodes, sp.csr_array((np.ones(len(sources)), ends), shape=(len(nodes), len(nodes)))
