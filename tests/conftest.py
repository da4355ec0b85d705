import logging
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from sk_activesearch import clear_cache

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_folder():
    folder = os.environ.get("SK_ACTIVESEARCH_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the real pools: set SK_ACTIVESEARCH_DATA to their folder")
    return Path(folder)


@pytest.fixture
def graph_builds(caplog):
    """A function that counts the neighbour searches since the test began."""
    clear_cache()
    caplog.set_level(logging.INFO, "sk_activesearch")
    return lambda: sum(message.startswith("Finding") for message in caplog.messages)
