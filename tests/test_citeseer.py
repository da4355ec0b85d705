import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import connected_components, laplacian

from sk_activesearch.datasets import citeseer
from sk_activesearch.datasets.citeseer import fetch_citeseer

# Papers 2 to 5 form a chain, 1 and 6 a pair, and 7 has no link.
RAW_FILES = {
    "edge_list": b"2 3\n3 4\n5 4\n1 6\n",
    "labels": b"1 3\n2 3\n3 9\n4 3\n5 1\n6 2\n7 3\n",
}


@pytest.fixture
def raw_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("SK_ACTIVESEARCH_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    folder = tmp_path / "source" / "citeseer"
    folder.mkdir(parents=True)
    for name, content in RAW_FILES.items():
        (folder / name).write_bytes(content)
        checksum = f"sha256:{hashlib.sha256(content).hexdigest()}"
        monkeypatch.setitem(citeseer.CHECKSUMS, name, checksum)
    return folder


@pytest.fixture
def fetch(raw_folder, tmp_path):
    handler = partial(SimpleHTTPRequestHandler, directory=raw_folder)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        yield partial(fetch_citeseer, data_home=tmp_path / "cache", base_url=address)
        server.shutdown()


def test_download_keeps_the_largest_component_and_is_cached(fetch):
    dataset = fetch()
    assert dataset.data.shape == (4, 20)
    assert dataset.venue.tolist() == [3, 9, 3, 1]
    X, y = fetch(download_if_missing=False, return_X_y=True)
    assert_array_equal(X, dataset.data)
    assert y.tolist() == [1, 0, 1, 0]


def test_file_with_a_bad_checksum_is_not_kept(fetch, raw_folder, tmp_path):
    (raw_folder / "labels").write_text("1 1\n")
    with pytest.raises(OSError, match="checksum"):
        fetch()
    assert [path.name for path in (tmp_path / "cache" / "citeseer").iterdir()] == ["edge_list"]


def test_failed_or_forbidden_download_names_the_remedy(fetch, raw_folder):
    with pytest.raises(OSError, match="download_if_missing=True"):
        fetch(download_if_missing=False)
    (raw_folder / "edge_list").unlink()
    with pytest.raises(OSError, match=r"Cannot download.*SK_ACTIVESEARCH_DATA"):
        fetch()


def test_raw_files_in_the_data_folder_need_no_download(fetch, raw_folder, monkeypatch):
    monkeypatch.setenv("SK_ACTIVESEARCH_DATA", str(raw_folder.parent))
    assert fetch(download_if_missing=False).target.tolist() == [1, 0, 1, 0]
    assert {path.name for path in raw_folder.iterdir()} == set(RAW_FILES)


def test_damaged_cache_is_named(fetch, tmp_path):
    fetch()
    (tmp_path / "cache" / "citeseer" / "citeseer.npz").write_bytes(b"PK\x03\x04")
    with pytest.raises(OSError, match="Delete it"):
        fetch()


def test_real_features_are_eigenvectors_of_the_checksummed_graph(data_folder, tmp_path):
    folder = data_folder / "citeseer"
    for name, checksum in citeseer.CHECKSUMS.items():
        assert checksum == f"sha256:{hashlib.sha256((folder / name).read_bytes()).hexdigest()}"
    dataset = fetch_citeseer(data_home=tmp_path, download_if_missing=False)
    assert dataset.data.shape == (39_788, 20)
    assert dataset.target.sum() == 2_190

    ends = np.loadtxt(folder / "edge_list", dtype=int).T - 1
    links = sp.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(56_608, 56_608))
    _, component = connected_components(links, directed=False)
    largest = np.flatnonzero(component == np.bincount(component).argmax())
    matrix = laplacian((links + links.T).sign()[largest][:, largest])
    assert_allclose(np.linalg.norm(matrix @ dataset.data, axis=0), 1, atol=1e-4)
