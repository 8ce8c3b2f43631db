"""A broken installation is told with the command that mends it."""

import sys

import pytest

from sumo_net import install
from sumo_net.errors import SumoError


def test_a_missing_wheel_or_program_is_named(monkeypatch):
    with pytest.raises(SumoError, match="force-reinstall eclipse-sumo"):
        install.binary("no-such-program")
    monkeypatch.setattr(install, "find_spec", lambda name: None)
    with pytest.raises(SumoError, match=r"SUMO is not installed\. Run: pip install"):
        install.home()


@pytest.mark.skipif(sys.platform == "win32", reason="writes shell scripts")
def test_missing_libraries_come_with_this_machines_package_manager(tmp_path, monkeypatch):
    check = install.check_libraries.__wrapped__
    monkeypatch.setenv("PATH", str(tmp_path))
    check()  # With no ldd, nothing is known to be missing.
    for program in ("ldd", "dnf"):
        (tmp_path / program).write_text("#!/bin/sh\necho 'libGL.so.1 => not found'\n")
        (tmp_path / program).chmod(0o755)
    with pytest.raises(SumoError, match=r"\(libGL.so.1\)\. Run: sudo dnf install mesa-libGL"):
        check()
