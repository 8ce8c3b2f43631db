"""However a job ends in its own process, the caller is told how."""

import os
from functools import partial

import pytest

from salpbus import InputError
from salpbus.simulation.child_process import close_idle_launchers, run_in_child, scratch_folder
from salpbus.simulation.job import Job


def end_by(ending, on_status):
    print("last words")
    if isinstance(ending, Exception):
        raise ending
    return os._exit(ending) if ending else os.getpid()


@pytest.fixture
def answer():
    def answer(ending):
        job = Job(partial(end_by, ending), "none")
        with scratch_folder() as scratch:
            return run_in_child(job, scratch, lambda status: None, lambda: True)

    yield answer
    close_idle_launchers()


def test_each_ending_is_told_and_spoils_no_later_job(answer):
    refused, broken = answer(InputError("row 3 is wrong")), answer(KeyError("stop"))
    assert (refused.error, refused.is_bad_input) == ("row 3 is wrong", True)
    assert (broken.error, broken.is_bad_input) == ("KeyError: 'stop'", False)
    assert "Traceback" in broken.log
    assert len({answer(None), answer(None), os.getpid()}) == 3
    ended = answer(3)
    assert "exit status 3" in ended.error and "last words" in ended.log
