from types import SimpleNamespace

from salpbus import progress
from salpbus.progress import Status


def test_a_log_gets_a_line_every_ten_seconds_with_the_time_left(capsys, monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    clock = iter([0, 0, 5, 1300])
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    with progress.display(shown=True) as bars:
        show = bars.add("run")
        show(Status("starting"))
        show(Status("06:01", 0.01, notes=("Found [3] buses.",)))
        show(Status("07:00", 0.25))
    # A quarter took 1,300 s, so 3,900 s are left.
    lines = ["run: 0%, starting", "Found [3] buses.", "run: 25%, 07:00, 1:05:00 left"]
    assert capsys.readouterr().err.splitlines() == lines


def test_nothing_is_printed_unless_it_is_asked_for(capsys):
    with progress.display(shown=False) as bars:
        bars.add("run")(Status("starting", notes=("Found 3 buses.",)))
    assert capsys.readouterr() == ("", "")
