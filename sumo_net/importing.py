"""Gives an imported feed its roads: assumed ones, a user's network, or a map's streets."""

from dataclasses import replace
from pathlib import Path

from scenarios.errors import InputError
from scenarios.importing.assumptions import BUSIER_DOOR_PER_CALL
from scenarios.importing.feed_import import with_assumed_roads
from scenarios.model import Scenario
from sumo_net.errors import SumoError
from sumo_net.osm.convert import CREDIT, convert_map
from sumo_net.streets.editing import write_programmed, write_renamed
from sumo_net.streets.scenario_match import match_scenario
from sumo_net.streets.survey import Survey
from sumo_net.timing.on_time import follow_timetable


def with_roads(
    scenario: Scenario, net: Path | None, osm: Path | None, scratch: Path
) -> tuple[Scenario, list[str]]:
    """The scenario, and warnings. A network made from the map lies in scratch."""
    if osm is not None:
        scenario, warnings = _on_map(scenario, osm, scratch)
    elif net is not None:
        scenario, warnings = match_scenario(scenario, net, net.name)
        note = f"roads, bus lanes and signal timings are those of the network {net.name}"
        survey = Survey(scenario)
        scenario = _noted(survey.tabled(survey.own_programs(), {}), "roads", note)
    else:
        scenario, warnings = with_assumed_roads(scenario), []
    scenario, misfits = follow_timetable(scenario, BUSIER_DOOR_PER_CALL)
    note = "fitted to the timetable, not to observed buses"
    return _noted(scenario, "running speeds", note), [*warnings, *misfits]


def _on_map(scenario: Scenario, osm: Path, scratch: Path) -> tuple[Scenario, list[str]]:
    try:
        network, hours_s = convert_map(osm, scenario, scratch)
    except SumoError as error:
        if "netconvert failed" not in str(error):
            raise
        raise InputError(f"{osm}: its roads make no network. {error}") from None
    scenario, warnings = match_scenario(scenario, network, osm.name)
    survey = Survey(scenario)
    programs, logics = survey.assumed_programs()
    scenario = survey.tabled(programs, hours_s)
    write_programmed(network, logics, network)
    # netconvert names a signal after all the nodes of its junction.
    ids = {signal.id: f"J{number}" for number, signal in enumerate(scenario.signals, 1)}
    renamed = scratch / "network.net.xml.gz"
    write_renamed(network, ids, CREDIT, renamed)
    scenario = replace(
        scenario,
        settings=scenario.settings.model_copy(update={"network": renamed.name}),
        network_file=renamed,
        signals=tuple(replace(signal, id=ids[signal.id]) for signal in scenario.signals),
        programs=tuple(replace(row, signal_id=ids[row.signal_id]) for row in scenario.programs),
    )
    note = f"streets, signals, bus lanes and speed limits are from {osm.name}: {CREDIT}"
    return _noted(scenario, "roads", note), warnings


def _noted(scenario: Scenario, topic: str, note: str) -> Scenario:
    sources = scenario.settings.sources | {topic: note}
    return replace(scenario, settings=scenario.settings.model_copy(update={"sources": sources}))
