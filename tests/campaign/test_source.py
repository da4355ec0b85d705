import shutil

import numpy as np
import pandas as pd
import pytest

from sk_activesearch import Campaign, CampaignFileError


@pytest.fixture
def table(pool):
    X, y = pool
    seen = np.where(np.arange(120) < 4, y.astype(str), "")
    return pd.DataFrame(
        {"id": [f"{n:03}" for n in range(120)], "a": X[:, 0], "b": X[:, 1], "y": seen}
    )


def test_a_changed_pool_file_is_refused_until_it_is_read_again(table, tmp_path, path):
    file = tmp_path / "pool.csv"
    table[:100].to_csv(file, index=False)
    campaign = Campaign.from_file(file, path, label_column="y")
    campaign.tell("050", 1)
    table.loc[[50, 110], "y"] = "0"
    table.assign(notes=np.arange(120) % 7)[::-1].to_csv(file, index=False)
    before = path.read_bytes()
    with pytest.raises(CampaignFileError, match="has changed"):
        Campaign.open(path)
    assert path.read_bytes() == before

    with pytest.warns(UserWarning, match="'050' differs"):
        added = Campaign.open(path, check_pool=False).reread_pool()
    assert sorted(added) == table["id"][100:].tolist()
    campaign = Campaign.open(path)
    assert campaign.history().set_index("id")["label"][4:].to_dict() == {"050": 1, "110": 0}
    assert campaign.X.shape == (120, 2)
    assert np.corrcoef(campaign.X[:, 0], table.set_index("id")["a"][campaign.ids])[0, 1] > 0.9999


@pytest.mark.parametrize(
    ("columns", "rows", "message"),
    [
        (["id", "a", "b"], slice(1, None), "no longer has"),
        (["a", "b"], slice(None, None, -1), "no ids"),
    ],
)
def test_labels_never_move_to_other_items(table, tmp_path, path, columns, rows, message):
    file = tmp_path / "pool.csv"
    table[columns].to_csv(file, index=False)
    campaign = Campaign.from_file(file, path)
    table[columns][rows].to_csv(file, index=False)
    with pytest.raises(ValueError, match=message):
        campaign.reread_pool()
    campaign.detach_pool()
    assert len(Campaign.open(path).ask()) == 1


def test_an_array_file_can_only_grow_at_its_end(pool, tmp_path):
    file = tmp_path / "pool.npy"
    np.save(file, pool[0][:118])
    campaign = Campaign.from_file(file)
    np.save(file, pool[0][::-1])
    with pytest.raises(ValueError, match="no ids"):
        campaign.reread_pool()
    np.save(file, pool[0])
    assert campaign.reread_pool() == ["119", "120"]


def test_a_campaign_moves_with_its_pool_file_or_without(table, tmp_path):
    (tmp_path / "here").mkdir()
    table.to_csv(tmp_path / "here" / "pool.csv", index=False)
    Campaign.from_file(tmp_path / "here" / "pool.csv", tmp_path / "here" / "c", label_column="y")
    there = shutil.copytree(tmp_path / "here", tmp_path / "there")
    (there / "pool.csv").write_text("changed")
    with pytest.raises(CampaignFileError, match="has changed"):
        Campaign.open(there / "c")
    (there / "pool.csv").unlink()
    assert Campaign.open(there / "c").status().n_labeled == 4
