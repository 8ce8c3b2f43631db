import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def test_data():
    """The folder of outside and observed data, which the project does not ship."""
    folder = os.environ.get("SALPBUS_TEST_DATA")
    if not folder:
        pytest.skip("SALPBUS_TEST_DATA does not name the folder of outside data")
    return Path(folder)
