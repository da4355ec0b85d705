"""Poll a made-up social network, choosing whom to ask from its friendships."""

import numpy as np
from scipy import sparse

from sk_activesearch import ActiveSurvey
from sk_activesearch.graph import GraphPrincipalComponents

# Friendships form mostly within communities, and the communities vote differently.
rng = np.random.default_rng(0)
community = rng.choice(4, 1500, p=[0.4, 0.3, 0.2, 0.1])
chance = np.where(community[:, None] == community, 0.03, 0.0005)
friendships = sparse.csr_matrix(np.triu(rng.random(chance.shape) < chance, 1))
votes_yes = rng.random(1500) < np.array([0.05, 0.9, 0.1, 0.6])[community]

X = GraphPrincipalComponents(n_components=3).fit_transform(friendships)
poll = ActiveSurvey(budget=80, n_initial=0, batch_size=5, random_state=0).fit(X, votes_yes)

low, high = poll.interval(0.95)
print(f"After 80 calls: {poll.proportion_:.1%} vote yes (95% interval {low:.1%} to {high:.1%})")
print(f"The truth: {votes_yes.mean():.1%}")
