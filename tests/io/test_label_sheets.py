import errno
import os

import numpy as np
import openpyxl
import pandas as pd
import pytest

from sk_activesearch.io import InputError, parse_labels, read_labels, read_table, write_table

AWKWARD_IDS = ["007", "7", "=1+1", "+44", "-x", "-5", "@home", "'=q", "1e5", "NA", 'a,"b"', "é"]


@pytest.mark.parametrize(
    "values",
    [
        ["1", "0", ""],
        ["'1'", "'-1'", "NA"],
        [" Yes", "NO", None],
        [True, False, pd.NA],
        ["include", "Excluded", "?"],
        ["1,0", "0,0", " "],
        np.array([1.0, -1.0, np.nan]),
    ],
)
def test_usual_spellings(values):
    assert parse_labels(values).tolist() == [1, 0, -1]


def test_positive_names_the_targets():
    assert parse_labels(["3", "17", "", "3.0"], positive=3).tolist() == [1, 0, -1, 1]
    assert parse_labels(["1", "0"], positive=0).tolist() == [0, 1]
    assert parse_labels(["CI", "CI"], positive="CA").tolist() == [0, 0]


@pytest.mark.parametrize(
    ("values", "positive", "cause"),
    [
        (["yes", "maybe"], None, "'maybe' in row 2"),
        ([1, 2], None, "positive option"),
        ([1, 0, -1], None, "both -1 and 0"),
        (["CA", "CI"], "CB", "No label is 'cb'"),
    ],
)
def test_ambiguous_labels_are_refused(values, positive, cause):
    with pytest.raises(InputError, match=cause):
        parse_labels(values, positive)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".parquet"])
def test_ids_and_labels_come_back_as_written(tmp_path, suffix):
    if suffix == ".parquet":
        pytest.importorskip("pyarrow")
    path = tmp_path / f"sheet{suffix}"
    write_table(pd.DataFrame({"id": AWKWARD_IDS, "p": 0.5, "label": [1, 0, None] * 4}), path)
    sheet = read_labels(path)
    assert sheet.ids == AWKWARD_IDS
    assert sheet.labels.tolist() == [1, 0, -1] * 4


def test_text_never_becomes_a_formula(tmp_path):
    frame = pd.DataFrame({"=name": ["=1+1", "@x", " +1", "-1+2", "-1.5", "bell\a"], "id": -2})
    write_table(frame, tmp_path / "out.csv")
    written = read_table(tmp_path / "out.csv", header=1).cells["'=name"].tolist()
    assert written == ["'=1+1", "'@x", "' +1", "'-1+2", "-1.5", "bell\a"]
    write_table(frame, tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert (sheet["A2"].value, sheet["B2"].value) == ("=1+1", -2)


def test_failed_write_leaves_the_earlier_file(save, monkeypatch):
    def disk_full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = save("earlier")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_table(pd.DataFrame({"id": [1]}), path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["earlier"]


def test_zeros_dropped_by_a_spreadsheet_are_put_back(save):
    path = save("id,label\n7,yes\n12,no\n")
    sheet = read_labels(path, known_ids=["007", "12"])
    assert sheet.ids == ["007", "12"]
    assert sheet.warnings[0].rows == (2,)
    with pytest.raises(InputError, match="may be '007', '07'"):
        read_labels(path, known_ids=["007", "07", "12"])
    with pytest.raises(InputError, match="'12' in row 3 is not in the pool"):
        read_labels(path, known_ids=["7"])


@pytest.mark.parametrize(
    "content",
    ["a7,yes\na9,\n", "Plate 3\nid,label\na7,1\na9,\n", "label;score;ID\n1;0,5;a7\n;0,2;a9\n"],
)
def test_columns_of_a_sheet_are_found(save, content):
    sheet = read_labels(save(content))
    assert (sheet.ids, sheet.labels.tolist()) == (["a7", "a9"], [1, -1])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,label\n1,yes\n1,no\n", "Row 3 gives '1' another label"),
        ("id,label\n,yes\n2,no\n", "blank in row 2"),
        ("id,a,b\n1,0,1\n", "holds the labels"),
    ],
)
def test_unclear_sheets_are_refused(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read_labels(save(content))


def test_a_text_too_long_for_a_workbook_is_not_cut_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="cut to the 32,767 characters"):
        write_table(pd.DataFrame({"id": ["a"], "text": ["x" * 40_000]}), tmp_path / "out.xlsx")
    assert len(read_table(tmp_path / "out.xlsx", header=1).cells["text"].iloc[0]) == 32_767
