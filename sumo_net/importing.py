"""Gives an imported feed its roads: assumed ones, a user's network, or a map's streets."""

from dataclasses import replace
from pathlib import Path

from scenarios.importing.feed_import import with_assumed_roads
from scenarios.model import Scenario
from sumo_net.osm.convert import CREDIT, convert_map
from sumo_net.streets.editing import write_programmed, write_renamed
from sumo_net.streets.scenario_match import match_scenario
from sumo_net.streets.survey import Survey
from sumo_net.timing.on_time import follow_timetable

# The cars an hour that a lane of the buses' street is taken to have at least, when a map's signals
# are timed. The second is tried if the timetable is too fast for the first.
BUS_STREET_PER_H = (300.0, 1200.0)


def with_roads(
    scenario: Scenario, net: Path | None, osm: Path | None, scratch: Path
) -> tuple[Scenario, list[str]]:
    """The scenario, and warnings. A network made from the map lies in scratch."""
    scenario = _noted(scenario, "running speeds", "fitted to the timetable, not to observed buses")
    if osm is not None:
        note = f"streets, signals, bus lanes and speed limits are from {osm.name}: {CREDIT}"
        return _on_map(_noted(scenario, "roads", note), osm, scratch)
    warnings: list[str] = []
    if net is None:
        scenario = with_assumed_roads(scenario)
    else:
        note = f"roads, bus lanes and signal timings are those of the network {net.name}"
        scenario, warnings = match_scenario(_noted(scenario, "roads", note), net, net.name)
        survey = Survey(scenario)
        scenario = survey.tabled(survey.own_programs(), {})
    scenario, misfits = follow_timetable(scenario)
    return scenario, [*warnings, *misfits.warnings]


def _on_map(scenario: Scenario, osm: Path, scratch: Path) -> tuple[Scenario, list[str]]:
    network, hours_s = convert_map(osm, scenario, scratch)
    scenario, warnings = match_scenario(scenario, network, osm.name)
    survey, tries = Survey(scenario), []
    for number, bus_per_h in enumerate(BUS_STREET_PER_H):
        programs, logics = survey.assumed_programs(bus_per_h)
        timed = scratch / f"timed{number}.net.xml"
        write_programmed(network, logics, timed)
        tries.append(
            follow_timetable(replace(survey.tabled(programs, hours_s), network_file=timed))
        )
        if len(tries[-1][1].too_fast) <= len(scenario.trips) / 10:
            break
    scenario, misfits = min(tries, key=lambda tried: sum(f.late_s for f in tried[1].too_fast))
    return _with_short_ids(scenario, scratch / "network.net.xml.gz"), [*warnings, *misfits.warnings]


def _with_short_ids(scenario: Scenario, renamed: Path) -> Scenario:
    """netconvert names a signal after all the nodes of its junction."""
    assert scenario.network_file is not None
    ids = {signal.id: f"J{number}" for number, signal in enumerate(scenario.signals, 1)}
    write_renamed(scenario.network_file, ids, CREDIT, renamed)
    return replace(
        scenario,
        settings=scenario.settings.model_copy(update={"network": renamed.name}),
        network_file=renamed,
        signals=tuple(replace(signal, id=ids[signal.id]) for signal in scenario.signals),
        programs=tuple(replace(row, signal_id=ids[row.signal_id]) for row in scenario.programs),
    )


def _noted(scenario: Scenario, topic: str, note: str) -> Scenario:
    sources = scenario.settings.sources | {topic: note}
    return replace(scenario, settings=scenario.settings.model_copy(update={"sources": sources}))
