"""The CiteSeer citation network, on which the paper searches for NIPS papers."""

import os
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from sklearn.datasets import get_data_home
from sklearn.utils import Bunch

from sk_activesearch.graph.components import GraphPrincipalComponents

BASE_URL = (
    "https://raw.githubusercontent.com/shalijiang/efficient_nonmyopic_active_search/"
    "6ac08c088dd903ef8a39381380f533889537b9ba/data/citeseer/"
)
CHECKSUMS = {
    "edge_list": "sha256:10d7f2d556b909289adb0bf369421de6bb22cb029a937fc5092644a66f3eb9c1",
    "labels": "sha256:4270a8658fec8858ad720d95fdbb114aac02d9f27413b14fcba42263034fab2e",
}

_PREPARED = "citeseer.npz"
_NIPS = 3


def fetch_citeseer(
    *,
    data_home: str | os.PathLike[str] | None = None,
    download_if_missing: bool = True,
    base_url: str = BASE_URL,
    return_X_y: bool = False,
) -> Any:
    """Load the largest connected component of the CiteSeer citation network.

    There are 39,788 papers, of which the 2,190 published at NIPS are the targets. The
    features are 20 graph principal components. The network is that of Jiang, Garnett et
    al. (ICML 2017), from github.com/shalijiang/efficient_nonmyopic_active_search.

    The folder ``citeseer`` under the one named by ``SK_ACTIVESEARCH_DATA`` is tried first,
    for ``citeseer.npz`` or the raw ``edge_list`` and ``labels``. Otherwise the raw files
    (3 MB) are downloaded and checked. Features made from raw files are cached.

    Parameters
    ----------
    data_home : path-like, optional
        The folder of the cache. By default scikit-learn's, ``~/scikit_learn_data``.
    download_if_missing : bool, default=True
        If False, raise an error instead of downloading.
    base_url : str, optional
        The address of a mirror of the raw files.
    return_X_y : bool, default=False
        If True, return ``(data, target)``.

    Returns
    -------
    dataset : Bunch
        ``data`` (float32), ``target`` (1 for NIPS, else 0), ``venue`` (the venue's number)
        and, where ``citeseer.npz`` has them, ``neighbors`` (the 50 nearest rows of each).

    Raises
    ------
    OSError
        If the data are missing, cannot be downloaded, or are damaged.
    """
    data_folder = os.environ.get("SK_ACTIVESEARCH_DATA")
    local = Path(data_folder, "citeseer") if data_folder else None
    if local and (local / _PREPARED).is_file():
        prepared = local / _PREPARED
    else:
        prepared = Path(get_data_home(data_home), "citeseer", _PREPARED)
    if not prepared.is_file():
        if local and all((local / name).is_file() for name in CHECKSUMS):
            raw_folder = local
        else:
            raw_folder = prepared.parent
            _download(raw_folder, base_url, download_if_missing)
        _prepare(raw_folder, prepared)

    dataset = _load(prepared)
    return (dataset.data, dataset.target) if return_X_y else dataset


def _download(folder: Path, base_url: str, download_if_missing: bool) -> None:
    import pooch

    remedy = "put edge_list and labels in $SK_ACTIVESEARCH_DATA/citeseer"
    for name, checksum in CHECKSUMS.items():
        path, url = folder / name, f"{base_url.rstrip('/')}/{name}"
        if path.is_file() and f"sha256:{pooch.file_hash(str(path))}" == checksum:
            continue
        if not download_if_missing:
            raise OSError(
                f"CiteSeer is not in {folder}. Set download_if_missing=True, or {remedy}."
            )
        try:
            pooch.retrieve(url, checksum, fname=name, path=folder)
        except ValueError as error:
            raise OSError(
                f"{url} does not have the expected checksum, and was not kept. "
                f"Try again, give another base_url, or {remedy}."
            ) from error
        except OSError as error:
            raise OSError(
                f"Cannot download {url} ({error}). Check the connection, or {remedy}."
            ) from error


def _prepare(raw_folder: Path, prepared: Path) -> None:
    try:
        sources, targets = np.loadtxt(raw_folder / "edge_list", dtype=int, ndmin=2).T - 1
        papers, venues = np.loadtxt(raw_folder / "labels", dtype=int, ndmin=2).T
        links = sp.csr_array((np.ones(len(sources)), (sources, targets)), shape=(len(papers),) * 2)
    except ValueError as error:
        raise OSError(f"The files in {raw_folder} are damaged ({error}). Replace them.") from error
    _, component = connected_components(links, directed=False)
    largest = np.flatnonzero(component == np.bincount(component).argmax())
    X = GraphPrincipalComponents().fit_transform(links[largest][:, largest])
    venue = venues[np.argsort(papers)][largest].astype(np.int8)

    prepared.parent.mkdir(parents=True, exist_ok=True)
    # Renaming a finished file keeps an interrupted run from leaving half a cache.
    with tempfile.TemporaryDirectory(dir=prepared.parent) as scratch:
        draft = Path(scratch, _PREPARED)
        np.savez(draft, X=X, y=(venue == _NIPS).astype(np.int8), venue=venue)
        draft.replace(prepared)


def _load(path: Path) -> Bunch:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            dataset = Bunch(data=arrays["X"], target=arrays["y"], venue=arrays["venue"])
            if "neighbors" in arrays:
                dataset.neighbors = arrays["neighbors"].astype(np.int32)
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise OSError(f"{path} is damaged. Delete it, and it will be made again.") from error
    return dataset
