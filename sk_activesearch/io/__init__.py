"""Users' files into pools, features and labels, and tables back into files."""

from sk_activesearch.io.columns import plan_columns
from sk_activesearch.io.features import build_features
from sk_activesearch.io.labels import LabelSheet, read_labels
from sk_activesearch.io.plan import ColumnPlan
from sk_activesearch.io.pools import PoolData, read_pool
from sk_activesearch.io.problems import InputError, InputWarning
from sk_activesearch.io.spellings import parse_labels
from sk_activesearch.io.tables import Table, read_table
from sk_activesearch.io.writing import write_table

__all__ = [
    "ColumnPlan",
    "InputError",
    "InputWarning",
    "LabelSheet",
    "PoolData",
    "Table",
    "build_features",
    "parse_labels",
    "plan_columns",
    "read_labels",
    "read_pool",
    "read_table",
    "write_table",
]
