import json
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

from sk_activesearch.io import ColumnPlan, InputError, build_features, read_pool

MASSES = np.array([1234.5, -20, 3000, 0.25])


@pytest.fixture
def assays():
    rng = np.random.default_rng(0)
    hit = np.arange(40) % 4 == 0
    return pd.DataFrame(
        {
            "sample_id": [f"{number:03}" for number in range(40)],
            "mass": rng.random(40).round(4),
            "site": rng.choice(["Cork", "cork", "Oslo"], 40),
            "grade": np.where(hit, rng.choice(["A", "B"], 40), "C"),
            "seen": "2024-03-0" + pd.Series(rng.integers(1, 9, 40)).astype(str),
            "result": np.where(hit, "yes", "no"),
        }
    )


def test_columns_are_chosen_and_explained(save, assays):
    pool = read_pool(save(assays.to_csv(index=False)), label_column="Result")
    assert pool.ids[:2] == ["000", "001"]
    assert pool.labels.tolist() == [1, 0, 0, 0] * 10
    assert pool.X.shape == (40, 3)
    assert pool.plan.left_out == {"grade": "gives the label away", "seen": "dates"}
    assert "numeric, standardised: 'mass'" in pool.columns
    assert "'grade' gives the label away" in str(pool.warnings[0])


def test_named_columns_overrule_the_choice_but_not_the_label(save, assays):
    path = save(assays.to_csv(index=False))
    pool = read_pool(path, label_column=-1, categorical="grade")
    assert pool.plan.features == ["grade"]
    assert "used as asked" in str(pool.warnings[0])
    assert read_pool(path, ignore=["site", "grade"]).plan.features == ["mass"]
    with pytest.raises(InputError, match="both label and categorical"):
        read_pool(path, label_column="result", categorical=["result"])
    with pytest.raises(InputError, match=r"no column 'weight'.*'mass'"):
        read_pool(path, numeric="weight")
    with pytest.raises(InputError, match="is in both row"):
        read_pool(path, id_column="site")


def test_saved_plan_builds_features_for_old_and_new_rows(save, assays):
    pool = read_pool(save(assays.to_csv(index=False)), label_column="result")
    plan = ColumnPlan.from_dict(json.loads(json.dumps(pool.plan.to_dict())))
    assert_array_equal(build_features(pool.items, plan)[0], pool.X)
    grown = pd.concat([pool.items, pd.DataFrame({"mass": [0.5], "site": ["Riga"]})])
    assert build_features(grown, plan)[0].shape == (41, 4)
    with pytest.raises(InputError, match="lacks the feature column 'site'"):
        build_features(grown[["mass"]], plan)


@pytest.mark.parametrize(
    "cells",
    [
        "1234.5;-20;3e3;.25",
        "1234,5;-20;3000;0,25",
        "1.234,5;−20;3.000;0,25",
        "$1,234.50;($20.00);3,000;25%",
        "1 234,5 €;-20 €;3 000 €;0,25 €",
    ],
)
def test_numbers_as_people_spell_them(save, cells):
    lines = [f"{item};{cell}" for item, cell in zip("abcd", cells.split(";"), strict=True)]
    pool = read_pool(save("\n".join(["id;mass", *lines])))
    assert_allclose(pool.X.ravel(), (MASSES - MASSES.mean()) / MASSES.std())


def test_ambiguous_number_needs_the_option(save):
    path = save("id;mass\na;1,234\nb;5\n")
    with pytest.raises(InputError, match=r"'1,234' in row 2.*decimal option"):
        read_pool(path)
    assert read_pool(path, decimal=",").X.ravel().round().tolist() == [-1, 1]
    assert read_pool(path, decimal=".").X.ravel().round().tolist() == [1, -1]


def test_bad_numbers_are_reported_by_row(save):
    pool = read_pool(save("id,mass\na,1\nb,#DIV/0!\nc,3\nd,\ne,2\n"))
    assert_allclose(pool.X[[1, 3]], 0, atol=1e-12)
    assert pool.warnings[0].rows == (3, 5)


def test_title_and_abstract_are_used_alone(save):
    content = "title,abstract,year\nFossil birds,Old feathers,1990\nFossil fish,,2001\n,,2005\n"
    pool = read_pool(save(content))
    assert (pool.plan.features, pool.metric) == (["title", "abstract"], "cosine")
    assert_allclose(pool.X.multiply(pool.X).sum(axis=1), 1, rtol=1e-6)
    assert [warning.rows for warning in pool.warnings] == [(4,), (3, 4), (4,)]


def test_smiles_become_fingerprints_and_invalid_ones_are_reported(save, monkeypatch):
    pytest.importorskip("rdkit")
    path = save("smiles,mass\nCCO,46\nOCC,46\nC1CC,1\nc1ccccc1,78\n")
    pool = read_pool(path)
    bits = pool.X.toarray()
    assert (bits.shape, pool.metric) == ((4, 2048), "jaccard")
    assert_array_equal(bits[0], bits[1])
    assert bits.sum(axis=1).tolist() == [6, 6, 0, 3]
    assert pool.warnings[0].rows == (4,)
    monkeypatch.setitem(sys.modules, "rdkit.Chem", None)
    with pytest.raises(InputError, match=r"sk-activesearch\[chem\]"):
        read_pool(path)


@pytest.mark.parametrize(
    "links", ["# citations\n1 2\n2 3\n3 10\n", "source,target\n1.0,2.0\n2.0,3.0\n3.0,10.0\n"]
)
def test_edge_list_with_labels_in_a_second_file(save, links):
    labels = save("1 3\n2 5\n10 3\n11 8\n", "labels")
    pool = read_pool(save(links, "links"), labels_file=labels, positive=3, n_components=2)
    assert pool.ids == ["1", "2", "3", "10", "11"]
    assert pool.labels.tolist() == [1, 0, -1, 1, 0]
    assert_allclose(pool.X[:4, 0], [1.115, 0.462, -0.462, -1.115], atol=1e-3)


def test_arrays(tmp_path):
    X = np.eye(3)
    np.savez(tmp_path / "pool.npz", X=X, y=[1, -1, -1], ids=["a", "b", "c"])
    pool = read_pool(tmp_path / "pool.npz")
    assert (pool.ids, pool.labels.tolist()) == (["a", "b", "c"], [1, 0, 0])
    np.save(tmp_path / "X.npy", X)
    np.save(tmp_path / "y.npy", [0, np.nan, 1])
    pool = read_pool(tmp_path / "X.npy", labels_file=tmp_path / "y.npy")
    assert_array_equal(pool.X, X)
    assert pool.labels.tolist() == [0, -1, 1]
    sp.save_npz(tmp_path / "sparse.npz", sp.coo_array(X))
    assert_array_equal(read_pool(tmp_path / "sparse.npz").X.toarray(), X)


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"X": np.array([[None]])}, "pickle"),
        ({"X": [[1], [np.nan]]}, "infinite in row 2"),
        ({"X": [["a"]]}, "real numbers"),
        ({"X": np.eye(2), "y": [1]}, "one value for each"),
        ({"a": np.eye(2), "b": np.eye(2)}, "is called X"),
    ],
)
def test_bad_arrays_are_refused(tmp_path, arrays, cause):
    np.savez(tmp_path / "pool.npz", **arrays)
    with pytest.raises(InputError, match=cause):
        read_pool(tmp_path / "pool.npz")
