import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
