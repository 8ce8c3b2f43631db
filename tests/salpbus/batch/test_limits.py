"""Where the gain is small, the terminal and the page say why."""

import json

import salpbus
from tests import audit
from tests.own_files import BUS, riders, with_routes
from tests.pages import page_of, shows, stored, words


def test_a_timetable_that_holds_the_buses_and_a_signal_with_no_room_are_named(cli, tmp_path):
    signal = (
        '<tlLogic id="B" type="static" programID="x"><phase duration="10" state="GGrrrr"/>'
        '<phase duration="3" state="yyrrrr"/><phase duration="10" state="rrGGgG"/>'
        '<phase duration="3" state="rryyyy"/></tlLogic>'
    )
    buses = "".join(
        f'<vehicle id="b{s}" type="bus" line="1" route="r" depart="{s}">'
        f'<stop busStop="s1" duration="10"/><stop busStop="s2" duration="10" until="{s + 200}"/>'
        '<stop busStop="s3" duration="10"/></vehicle>'
        for s in (1, 160, 330)
    )
    config = with_routes(tmp_path, BUS + riders(end=300) + buses, additional=signal)
    done = cli("compare", config, "--controllers", "none,priority", "--seeds", 1, "--out", "b")
    page = page_of(tmp_path / "b")
    timetable, signals, refusal = map(words, page.find_class("limits")[0].iter("li"))
    runs = audit.table(tmp_path / "b/results.csv")
    for sentence, key in ((timetable, "timepoint_wait_s"), (signals, "signal_delay_s")):
        assert shows(sentence, [100 * float(run[key]) / float(run["bus_trip_s"]) for run in runs])
    assert float(runs[0]["timepoint_wait_s"]) > 100
    assert refusal.startswith("No priority is possible at 1 of 1 signal (B), where buses have 100%")
    assert f"What limits the gain of priority: {timetable} {signals} {refusal}" in done.stdout
    assert "Signal priority: at 0 of the 1 signal" in done.stderr
    assert "The runs have no cars" in words(page.find_class("worth")[0])


def test_a_large_gain_needs_no_excuse_and_a_small_one_counts_the_cars_and_lanes(tmp_path):
    folder = stored(tmp_path, "2/batch")
    assert not any("limits the gain of foresight" in p for p in salpbus.load(folder).findings)
    for path in folder.glob("runs/*.json"):
        run = json.loads(path.read_bytes())
        is_on = run["settings"]["controller"] != "none"
        run["network"]["bus_lane_share"] = 0.2
        # 300 cars with 1.2 people lose 20 s each, which is 2 h.
        run["metrics"] |= {"cars": 300, "car_delay_s": 20 * is_on, "person_cost_h": 100 - is_on / 2}
        for row in run["by_signal"]:
            row["priorities_used"] = 0
        path.write_text(json.dumps(run))
    told = salpbus.load(folder).findings[1]
    assert "People in cars lose 2.0 h, against 2.5 h that passengers gain" in told
    assert "Only 20% of the lines' length" in told and " 0% of the passing buses" in told
