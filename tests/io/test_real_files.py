import pytest

from sk_activesearch.io import InputError, parse_labels, plan_columns, read_pool, read_table

EXPORTS = {
    "_baseline.xlsx": 100,
    "_baseline_covidence.csv": 10,
    "_baseline_embase.xlsx": 10,
    "_baseline_endnote.ris": 10,
    "_baseline_excel.csv": 10,
    "_baseline_pubmed.ris": 50,
    "_baseline_rayyan.csv": 10,
    "_baseline_scopus.csv": 10,
    "_baseline_zotero.csv": 10,
}


@pytest.mark.parametrize(("name", "n_records"), EXPORTS.items())
def test_exports_of_reference_managers(data_folder, name, n_records):
    pool = read_pool(data_folder / "raw_exports" / name)
    assert len(set(pool.ids)) == pool.X.shape[0] == n_records
    assert [column.lower().split()[0] for column in pool.plan.features] == ["title", "abstract"]


def test_mammography_has_no_header_and_quoted_labels(data_folder):
    pool = read_pool(data_folder / "mammography" / "mammography.csv", label_column=-1)
    assert pool.X.shape == (11_183, 6)
    assert (pool.labels.sum(), pool.labels.min()) == (260, 0)


@pytest.mark.parametrize(
    ("name", "label", "features", "leak"),
    [
        ("hiv/HIV.csv", "HIV_active", ["smiles"], "activity"),
        (
            "nagtegaal_2019/Nagtegaal_2019.csv",
            "label_included",
            ["title", "abstract"],
            "label_abstract_screening",
        ),
    ],
)
def test_leaking_columns_are_left_out(data_folder, name, label, features, leak):
    cells = read_table(data_folder / name).cells
    plan, warnings = plan_columns(cells, label_column=label, labels=parse_labels(cells[label]))
    assert plan.features == plan_columns(cells)[0].features == features
    assert [leak in str(warning) for warning in warnings] == [True]


def test_gml_is_refused_by_name(data_folder):
    with pytest.raises(InputError, match="GML"):
        read_pool(data_folder / "polblogs" / "polblogs.gml")
