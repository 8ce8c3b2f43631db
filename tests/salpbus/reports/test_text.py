from salpbus.metrics.catalog import METRICS
from salpbus.reports.text import metric_table, what_changed

NOTHING = dict.fromkeys(METRICS)
BEFORE = NOTHING | {"wait_s": 200, "ride_s": 500, "car_delay_s": 80, "person_cost_h": 1000}
AFTER = NOTHING | {"wait_s": 150, "ride_s": 510, "car_delay_s": 84, "person_cost_h": 900}


def test_the_table_has_the_metrics_that_apply_with_their_changes():
    header, *rows = metric_table("line", {"none": BEFORE, "tssa": AFTER})
    assert header == ["line", "none", "tssa", "change"] and len(rows) == 4
    assert ["Wait at the stop", "200.0 s", "150.0 s", "−50.0 s (−25.0%)"] in rows
    assert ["Ride", "500.0 s", "510.0 s", "+10.0 s (+2.0%)"] in rows


def test_a_share_changes_by_points():
    _, row = metric_table("line", {"none": {"ahdr": 0.2}, "tssa": {"ahdr": 0.15}})
    assert row[1:] == ["20.0 %", "15.0 %", "−5.0 points (−25.0%)"]


def test_the_sentences_give_each_change_its_direction():
    passengers, cars, everybody, example = what_changed(BEFORE, AFTER)
    assert "waits 50.0 s less and rides 10.0 s longer" in passengers
    assert "delayed 4.0 s more" in cars and "h less" in everybody and "an example" in example


def test_what_was_not_measured_gets_no_sentence():
    assert len(what_changed(BEFORE, AFTER | {"car_delay_s": None})) == 3
    assert what_changed(NOTHING, NOTHING) == []
