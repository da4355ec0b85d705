"""The real labelled pools that the benchmarks run on, as ``(X, y)``."""

import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Memory
from scipy import sparse
from sklearn.feature_extraction.text import TfidfVectorizer

Labelled = tuple[Any, np.ndarray]

on_disk = Memory(Path.home() / ".cache" / "sk-activesearch" / "benchmarks", verbose=0).cache


def data_folder() -> Path:
    if "SK_ACTIVESEARCH_DATA" not in os.environ:
        raise SystemExit("Set SK_ACTIVESEARCH_DATA to the folder of pools: see docs/benchmarks.md.")
    return Path(os.environ["SK_ACTIVESEARCH_DATA"])


def citeseer(venues: tuple[int, ...] = (3,)) -> Labelled:
    """Papers in the citation graph; the targets are those of some venues, by default NIPS."""
    with np.load(data_folder() / "citeseer" / "citeseer.npz") as stored:
        return stored["X"], np.isin(stored["venue"], venues).astype(int)


@on_disk
def hiv() -> Labelled:
    """Morgan bits (radius 2, 2,048 bits) of the molecules that RDKit can parse."""
    from rdkit import Chem, RDLogger
    from rdkit.Chem.rdFingerprintGenerator import GetMorganGenerator

    RDLogger.DisableLog("rdApp.*")
    table = pd.read_csv(data_folder() / "hiv" / "HIV.csv")
    generator = GetMorganGenerator(radius=2, fpSize=2048)
    bits = {
        row: generator.GetFingerprintAsNumPy(molecule)
        for row, molecule in enumerate(map(Chem.MolFromSmiles, table["smiles"]))
        if molecule is not None
    }
    X = sparse.csr_matrix(np.array(list(bits.values()))).astype(np.float32)
    return X, table["HIV_active"].to_numpy()[list(bits)]


def _abstracts(path: str) -> Labelled:
    table = pd.read_csv(data_folder() / path)
    text = table["title"].fillna("") + " " + table["abstract"].fillna("")
    X = TfidfVectorizer(stop_words="english", min_df=2, sublinear_tf=True).fit_transform(text)
    return X, table["label_included"].to_numpy()


def mammography() -> Labelled:
    table = pd.read_csv(data_folder() / "mammography" / "mammography.csv", header=None)
    return table.iloc[:, :-1].to_numpy(), (table.iloc[:, -1] == "'1'").to_numpy(dtype=int)


@on_disk
def polblogs() -> Labelled:
    """Graph principal components of the largest component of the blogs' link graph."""
    import networkx as nx

    from sk_activesearch.graph import GraphPrincipalComponents

    graph = nx.Graph(nx.read_gml(data_folder() / "polblogs" / "polblogs.gml", label="id"))
    nodes = sorted(max(nx.connected_components(graph), key=len))
    X = GraphPrincipalComponents().fit_transform(nx.to_scipy_sparse_array(graph, nodes))
    return X, np.array([graph.nodes[node]["value"] for node in nodes])


_LOADERS = {
    "citeseer": citeseer,
    "hiv": hiv,
    "kitchenham": lambda: _abstracts("kitchenham_2010/Kitchenham_2010.csv"),
    "mammography": mammography,
    "nagtegaal": lambda: _abstracts("nagtegaal_2019/Nagtegaal_2019.csv"),
    "polblogs": polblogs,
}


@cache
def load(name: str) -> Labelled:
    """Load a pool by name; ``citeseer-2+6`` is CiteSeer with venues 2 and 6 as the targets."""
    family, _, venues = name.partition("-")
    return citeseer(tuple(map(int, venues.split("+")))) if venues else _LOADERS[family]()
