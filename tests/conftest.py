import itertools
import os
from pathlib import Path

import pytest
from hypothesis import settings

import salpbus
from scenarios.folder import write_scenario

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def test_data():
    """The folder of outside and observed data, which the project does not ship."""
    folder = os.environ.get("SALPBUS_TEST_DATA")
    if not folder:
        pytest.skip("SALPBUS_TEST_DATA does not name the folder of outside data")
    return Path(folder)


@pytest.fixture
def run(tmp_path):
    """Writes a scenario as a folder and runs it, uncontrolled unless told otherwise."""
    numbers = itertools.count()

    def run(scenario, controller="none", **options):
        folder = tmp_path / f"case{next(numbers)}"
        write_scenario(scenario, folder / "scenario")
        return salpbus.run(
            folder / "scenario", controller=controller, out=folder / "run", **options
        )

    return run
