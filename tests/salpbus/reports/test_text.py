from salpbus.metrics.catalog import METRICS
from salpbus.reports.text import metric_table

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
