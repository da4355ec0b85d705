import gzip
import pickle
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest

from sk_activesearch.io import InputError, read_table
from sk_activesearch.io.limits import LIMITS

CLEAN = "id,site,mass\n007,Zürich,1.5\n008,Cork,20\n010,Besançon,3.25\n"
ROWS = [line.split(",") for line in CLEAN.splitlines()]
RIS = (
    "TY  - JOUR\nT1  - First\nN2  - Two\nlines\nAU  - Ng\nAU  - Li\nER  - \n\n"
    "TY  - BOOK\nTI  - Next\nER  -"
)

SAVED_AGAIN = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "cp1252": CLEAN.encode("cp1252"),
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "declared delimiter": "sep=;\n" + CLEAN.replace(",", ";"),
    "padded": CLEAN.replace(",", " , "),
    "title": "Samples, 2024\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "repeated header": CLEAN.replace("008", "id,site,mass\n008"),
    "units": CLEAN.replace("007", ",,(kg)\n007"),
    "total": CLEAN + "Total,,24.75\n",
    "fenced": f"```csv\n{CLEAN}```\n",
}


def rows_of(table):
    return [list(table.cells), *table.cells.to_numpy().tolist()]


@pytest.mark.parametrize("content", SAVED_AGAIN.values(), ids=SAVED_AGAIN)
def test_file_saved_another_way_reads_the_same(save, content):
    assert rows_of(read_table(save(content))) == ROWS


def test_guesses_are_reported_and_rows_keep_their_numbers(save):
    table = read_table(save(("Samples\n\n" + CLEAN).encode("cp1252")))
    assert table.cells.index.tolist() == [4, 5, 6]
    assert "cp1252, which gives 'Zürich'" in str(table.warnings[0])
    assert table.warnings[1].rows == (1,)


def test_other_code_page_needs_the_option(save):
    path = save("id,site\n1,Москва\n2,Казань\n".encode("cp1251"))
    with pytest.raises(InputError, match=r"Line 2.*encoding option"):
        read_table(path)
    assert read_table(path, encoding="cp1251").cells["site"].tolist() == ["Москва", "Казань"]


@pytest.mark.parametrize(
    ("content", "has_header"),
    [
        ("0.5,1.5,'-1'\n0.2,3,'1'\n", False),
        ("1,5;2,5\n3,5;4,5\n", False),
        ("A1,yes\nA2,no\n", False),
        ("#DIV/0!,1.5,2.5\n0.2,3.1,4\n0.1,2.2,5\n", False),
        ("id,2020,2021\na,1,2\nb,3,4\n", True),
        ("0,1,2,3\n0.5,1,2,2\n0.1,3,4,7\n", True),
        ("x,y\n1,2\n3,4\n", True),
        ("colour,shape\nred,round\nblue,flat\n", True),
    ],
)
def test_header_is_detected_and_can_be_overruled(save, content, has_header):
    path, n_lines = save(content), content.count("\n")
    assert len(read_table(path).cells) == n_lines - has_header
    assert len(read_table(path, header="none").cells) == n_lines
    assert len(read_table(path, header=1).cells) == n_lines - 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("id,title\n", "no rows below"),
        ('id,title\n1,"open\n2,next\n', "Row 2 has a quotation mark"),
        ("id,title\n1,a\n2,b, c\n3,d\n", "Row 3 has 3 cells"),
        (CLEAN.encode() + b"011,\xe9,1\n", "Line 5 .* mixes encodings"),
        (b"\xd0\xcf\x11\xe0 ", "Excel 97-2003"),
        (b"PK\x03\x04 ", "cut short"),
        (gzip.compress(b"a,b", mtime=0), "gzip"),
        (pickle.dumps([1]), "pickle"),
        ("graph [\n node [ id 1 ]\n]", "GML"),
        ('[{"id": 1}]', "JSON"),
        ("@article{key,\n title={A}}", "BibTeX"),
        (RIS.removesuffix("ER  -"), "starts 2 records"),
    ],
)
def test_unreadable_file_is_refused_by_its_cause(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read_table(save(content))


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="Cannot open"):
        read_table(tmp_path / "absent.csv")


@pytest.mark.parametrize("unit", LIMITS)
def test_limits(save, save_workbook, monkeypatch, unit):
    monkeypatch.setitem(LIMITS, unit, 2)
    for path in (save(CLEAN), save_workbook(data=ROWS)):
        with pytest.raises(InputError, match=f"limit of 2 {unit}"):
            read_table(path)


def test_workbook_that_unpacks_to_too_much(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(65 * 2**20))
    with pytest.raises(InputError, match="unpacks to"):
        read_table(tmp_path / "big.xlsx")


def test_sheet_is_found_or_asked_for(save_workbook):
    assert rows_of(read_table(save_workbook(cover=[["Notes"], ["By us"]], data=ROWS))) == ROWS
    path = save_workbook(old=ROWS[:2], new=ROWS)
    with pytest.raises(InputError, match="'old', 'new'"):
        read_table(path)
    assert rows_of(read_table(path, sheet="new")) == rows_of(read_table(path, sheet=2)) == ROWS


def test_workbook_keeps_displayed_zeros_and_refuses_uncalculated_formulas(save_workbook):
    path = save_workbook(data=[["id", "label"], [7, True]])
    workbook = openpyxl.load_workbook(path)
    workbook.active["A2"].number_format = "000"
    workbook.save(path)
    assert rows_of(read_table(path))[1] == ["007", "True"]
    with pytest.raises(InputError, match="Cell B2"):
        read_table(save_workbook(data=[["id", "label"], [7, "=1+0"]]))


def test_references(save):
    cells = read_table(save(RIS, "export.txt")).cells
    assert cells[["title", "abstract", "authors"]].to_numpy().tolist() == [
        ["First", "Two lines", "Ng; Li"],
        ["Next", "", ""],
    ]
    medline = "PMID- 1\nTI  - A long\n      title\n\nPMID- 2\nTI  - Short\nAB  - Text\n"
    assert rows_of(read_table(save(medline, "export.ris"))) == [
        ["title", "abstract", "pmid"],
        ["A long title", "", "1"],
        ["Short", "Text", "2"],
    ]


def test_parquet_and_its_missing_extra(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame({"id": pd.array([2**60 + 1, None]), "mass": [0.5, None]})
    frame.to_parquet(tmp_path / "pool.parquet")
    assert rows_of(read_table(tmp_path / "pool.parquet"))[1:] == [[str(2**60 + 1), "0.5"], ["", ""]]
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"sk-activesearch\[parquet\]"):
        read_table(tmp_path / "pool.parquet")
