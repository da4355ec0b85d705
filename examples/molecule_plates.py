"""Screen a made-up library of molecules in plates of 96. It needs RDKit."""

from itertools import product

import numpy as np
import pandas as pd

from sk_activesearch import BudgetedSearch, Campaign, PseudocountKNNClassifier
from sk_activesearch.io import read_pool

ENDS = [
    "C",
    "CC",
    "CC(C)",
    "CO",
    "CCO",
    "FC(F)(F)",
    "Cl",
    "Br",
    "F",
    "N#C",
    "CN(C)",
    "CS",
    "CC(=O)",
]
CORES = [
    "c1ccc(cc1)",
    "c1ccc(nc1)",
    "c1ccc(s1)",
    "c1ccc(o1)",
    "c1cnc(nc1)",
    "c1nnc(s1)",
    "c1cnc(s1)",
]
LINKERS = ["C(=O)N", "S(=O)(=O)N", "NC(=O)", "CO", "CN", "C=C", "C#C"]
TAILS = ["C2CC2", "C2CCCC2", "c2ccccc2", "c2ccncc2", "C2CCOCC2", "CCO"]

library = pd.DataFrame({"smiles": map("".join, product(ENDS, CORES, LINKERS, TAILS))})
library["id"] = [f"M{number:04}" for number in library.index]
library.to_csv("library.csv", index=False)

# The made-up assay: most sulfonamides on a sulfur ring are active, and few others are.
is_good = library["smiles"].str.contains("s1)S(=O)(=O)N", regex=False)
is_active = np.random.default_rng(0).random(len(library)) < np.where(is_good, 0.7, 0.003)
assay = pd.Series(is_active, index=library["id"])

pool = read_pool("library.csv", id_column="id")  # The SMILES become Morgan fingerprints.
campaign = Campaign(
    pool.X,
    ids=pool.ids,
    estimator=PseudocountKNNClassifier(20, 0.05, metric="tanimoto", weights="similarity"),
    strategy=BudgetedSearch(max_lookahead=20),
    budget=4 * 96,
    random_state=0,
)
while plate := campaign.ask(96):
    campaign.tell(assay[plate])
    print(f"Actives on this plate: {assay[plate].sum()}")

n_found = campaign.status().n_found
print(f"{n_found} targets in 384 queries; random queries find {384 * assay.mean():.1f}")
