"""A made-up GTFS feed as large as a big city's."""

import zipfile
from pathlib import Path

import numpy as np

from scenarios.clock import format_clock

ROUTES, TRIPS, STOPS = 800, 360, 40


def write_large_feed(path: Path) -> Path:
    """Eleven million stop times, which zip to about 100 MB."""
    random = np.random.default_rng(1)
    clocks = [format_clock(time_s) for time_s in range(30 * 3600)]
    routes, stops = range(1, ROUTES + 1), range(STOPS)
    tables = {
        "agency": ["agency_name,agency_url,agency_timezone", "Made up,https://example.org/,UTC"],
        "calendar_dates": ["service_id,date,exception_type", "day,20240513,1"],
        "routes": ["route_id,route_short_name,route_type", *(f"{r},{r},3" for r in routes)],
        "stops": [
            "stop_id,stop_name,stop_lat,stop_lon",
            *(f"{r}-{s},Stop {r}-{s},{45 + r / 200},{9 + s / 200}" for r in routes for s in stops),
        ],
        "trips": [
            "route_id,service_id,trip_id",
            *(f"{r},day,{r}-{t}" for r in routes for t in range(TRIPS)),
        ],
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, lines in tables.items():
            archive.writestr(f"{name}.txt", "\n".join(lines))
        with archive.open("stop_times.txt", "w", force_zip64=True) as file:
            file.write(b"trip_id,arrival_time,departure_time,stop_id,stop_sequence\n")
            for route in routes:
                running_s = random.integers(60, 120, (TRIPS, STOPS)).cumsum(axis=1)
                times_s = (5 * 3600 + 180 * np.arange(TRIPS)[:, None] + running_s).tolist()
                rows = (
                    f"{route}-{trip},{clocks[time_s]},{clocks[time_s]},{route}-{stop},{stop}\n"
                    for trip in range(TRIPS)
                    for stop, time_s in enumerate(times_s[trip])
                )
                file.write("".join(rows).encode())
    return path
