import itertools
import os
import signal
import sys
from pathlib import Path
from subprocess import CompletedProcess

import pytest
from hypothesis import settings

import salpbus
from salpbus.__main__ import main
from scenarios.folder import write_scenario

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "compiled: needs numba, or takes minutes without it")


def pytest_runtest_setup(item):
    if item.get_closest_marker("compiled") and os.environ.get("NUMBA_DISABLE_JIT") == "1":
        pytest.skip("numba is off")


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


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Carries out a command in this process, from tmp_path, and answers as subprocess.run does."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def cli(*arguments):
        monkeypatch.setattr(sys, "argv", ["salpbus", *map(str, arguments)])
        capfd.readouterr()
        with pytest.raises(SystemExit) as ending:
            main()
        return CompletedProcess(sys.argv, ending.value.code, *capfd.readouterr())

    yield cli
    for number, handler in handlers.items():
        signal.signal(number, handler)
