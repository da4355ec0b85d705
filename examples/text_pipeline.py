"""Screen made-up titles for a review on sleep, with TF-IDF in a pipeline."""

import numpy as np
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.pipeline import make_pipeline

from sk_activesearch import ActiveSearch, OptimalSearch, PseudocountKNNClassifier

TOPICS = {
    "sleep": "insomnia melatonin apnoea circadian bedtime fatigue stress caffeine",
    "diet": "fibre sugar obesity protein fasting vitamin caffeine weight",
    "heart": "statin artery pressure stroke cholesterol weight exercise apnoea",
    "mood": "anxiety therapy depression mindfulness stress fatigue exercise grief",
}
COMMON = "trial cohort adults children outcomes effect risk randomised review care"

rng = np.random.default_rng(0)
topics = rng.choice(list(TOPICS), 800, p=[0.07, 0.31, 0.31, 0.31])
titles = [
    " ".join([*rng.choice(TOPICS[topic].split(), 4), *rng.choice(COMMON.split(), 4)])
    for topic in topics
]
y = topics == "sleep"

# The vectoriser needs no labels, so it is fitted once, on all the titles.
model = make_pipeline(
    TfidfVectorizer(), PseudocountKNNClassifier(20, metric="cosine", weights="similarity")
)
search = ActiveSearch(model, OptimalSearch(horizon=2), budget=40, random_state=0).fit(titles, y)

print("The first query:", titles[search.queried_[0]])
print(f"{search.n_found_} targets in 40 queries; random queries find {40 * y.mean():.1f}")
