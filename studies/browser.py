"""Opens a report in the headless Chromium or Chrome that is installed."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from scenarios.errors import InputError


def find_browser() -> str | None:
    names = "chromium", "google-chrome", "chromium-browser"
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def blank_page(width: int = 1200, scale: float = 1.0) -> Iterator[Page]:
    if not (path := find_browser()):
        raise InputError("This needs Chromium or Chrome. On Debian: sudo apt-get install chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        page = browser.new_page(viewport={"width": width, "height": 900}, device_scale_factor=scale)
        page.set_default_timeout(120_000)
        yield page


def opening(report: Path) -> str:
    """What a comparison page holds, and how long it takes until all of it is drawn."""
    with blank_page() as page:
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        started_s = time.perf_counter()
        page.goto(report.resolve().as_uri())
        wall_s = time.perf_counter() - started_s
        metrics = {m["name"]: m["value"] for m in session.send("Performance.getMetrics")["metrics"]}
        parts = ".junctions tbody tr", ".by-stop tbody tr", ".results-map .place"
        junctions, stops, marks = (page.locator(part).count() for part in parts)
    return (
        f"{junctions} junctions and {stops} stops, {marks} of them on the map; "
        f"{report.stat().st_size / 1e6:.1f} MB, drawn in {wall_s:.1f} s "
        f"({metrics['TaskDuration']:.1f} s of processor)"
    )
