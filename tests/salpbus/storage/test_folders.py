"""Output folders are never someone else's, and never half written."""

import errno
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from salpbus import InputError, SumoError
from salpbus.storage import folders
from salpbus.storage.folders import named_or_new, new_run_folder, safe_name, staged


def write(out, files, kind="run", error=None):
    with staged(out, kind) as work:
        for name, text in files.items():
            (work / name).parent.mkdir(exist_ok=True)
            (work / name).write_text(text)
        if error:
            raise error


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name[0] != ".")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_a_new_result_replaces_our_files_and_keeps_the_users(out):
    write(out, {"summary.json": "old", "sumo/cars.xml": "old"})
    (out / "sumo/notes.txt").write_text("mine")
    write(out, {"summary.json": "new"})
    assert content(out) == {"summary.json": "new", "sumo/notes.txt": "mine"}


@pytest.mark.parametrize("error", [InputError("bad"), SumoError("no log"), KeyboardInterrupt()])
def test_a_failure_leaves_no_new_folder_and_an_earlier_result_whole(out, error):
    with pytest.raises(type(error)):
        write(out, {"summary.json": "half"}, error=error)
    assert not out.exists()
    write(out, {"summary.json": "old"})
    with pytest.raises(type(error)):
        write(out, {"summary.json": "half"}, error=error)
    assert content(out) == {"summary.json": "old"}


def test_sumos_log_outlives_its_failure_until_the_next_try(out):
    with pytest.raises(SumoError):
        write(out, {"sumo.log": "Error"}, error=SumoError("stopped"))
    assert content(out) == {"unfinished/sumo.log": "Error"}
    write(out, {"summary.json": "new"})
    assert content(out) == {"summary.json": "new"}


def test_a_failure_on_a_full_disk_is_blamed_on_the_disk(out, monkeypatch):
    monkeypatch.setattr(folders, "_FULL_BELOW_BYTES", 2**80)
    with pytest.raises(OSError) as caught:
        write(out, {"sumo.log": "Error"}, error=SumoError("half a file"))
    assert caught.value.errno == errno.ENOSPC and not out.exists()


@pytest.mark.parametrize(("first", "second"), [("run", "build"), ("scenario", "scenario")])
def test_another_kind_of_result_and_a_scenario_are_never_replaced(out, first, second):
    write(out, {"a.txt": "first"}, first)
    with pytest.raises(InputError, match="already holds other files"):
        write(out, {"a.txt": "second"}, second)
    assert content(out) == {"a.txt": "first"}


def test_what_a_desktop_leaves_does_not_make_a_folder_foreign(out):
    out.mkdir()
    (out / "Thumbs.db").write_text("")
    write(out, {"summary.json": "new"})
    assert content(out) == {"summary.json": "new", "Thumbs.db": ""}


@pytest.mark.parametrize("below", ["", "run"])
def test_a_file_in_the_way_is_named_and_kept(out, below):
    out.write_text("mine")
    with pytest.raises(InputError, match="A file is in the way"):
        write(out / below, {})
    assert out.read_text() == "mine"


@pytest.mark.parametrize("name", ["a,b", "100%", "${HOME}"])
def test_the_work_is_done_elsewhere_if_sumo_would_misread_the_path(tmp_path, name):
    with staged(tmp_path / name, "run") as work:
        (work / "summary.json").write_text("new")
    assert name not in str(work) and not work.exists()
    assert content(tmp_path / name) == {"summary.json": "new"}


def test_ctrl_c_waits_until_the_result_has_moved_in(out, monkeypatch):
    publish = folders.publish

    def interrupted(work, out):
        signal.raise_signal(signal.SIGINT)
        publish(work, out)

    monkeypatch.setattr(folders, "publish", interrupted)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write(out, {"summary.json": "new", "table.csv": "new"})
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert content(out) == {"summary.json": "new", "table.csv": "new"}


def test_another_thread_can_write_a_result(out):
    with ThreadPoolExecutor(1) as thread:
        thread.submit(write, out, {"summary.json": "new"}).result()
    assert content(out) == {"summary.json": "new"}


def test_new_folders_never_collide_and_an_unused_one_goes_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = {new_run_folder("line 1", "none") for _ in range(3)}
    with named_or_new(None, "unused") as folder:
        assert folder.is_dir()
    assert len(made) == 3 and set(Path("runs").iterdir()) == made


def test_a_name_is_safe_on_any_file_system():
    assert safe_name("../my 线路", "own:Slow", "x" * 99) == f"my-线路-own-Slow-{'x' * 40}"
