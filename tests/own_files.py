"""Users' own SUMO files: the cases in tests/cases, as they are or with a few words changed."""

import shutil
from pathlib import Path

import salpbus

CASES = Path(__file__).parent / "cases"
# In the sumo-* cases, buses drive AB and BC on a bus lane, past signal B, and cars cross from NB.
BUS = '<vType id="bus" vClass="bus" sigma="0"/><route id="r" edges="AB BC"/>'
STOPS = "".join(f'<stop busStop="s{number}" duration="10"/>' for number in (1, 2, 3))


def case(folder, name, *changes):
    """A copy's configuration. Each change is (old, new), made in whichever file has the words."""
    copy = shutil.copytree(CASES / name, folder / f"{name}-{len(list(folder.iterdir()))}")
    for old, new in changes:
        [path] = (p for p in copy.iterdir() if old in p.read_text() and "net" not in p.name)
        path.write_text(path.read_text().replace(old, new))
    return next(copy.glob("*.sumocfg"))


def with_routes(folder, routes, options="", additional=""):
    config = case(
        folder,
        "sumo-lane-stops",
        ("</configuration>", f"{options}</configuration>"),
        ("</additional>", f"{additional}</additional>"),
    )
    config.with_name("rou.xml").write_text(f"<routes>{routes}</routes>")
    return config


def flow(stops=STOPS, name="f", **attributes):
    stated = {"type": "bus", "line": "1", "route": "r", "begin": 0, "end": 1800, "period": 300}
    words = (
        f'{key}="{value}"' for key, value in (stated | attributes).items() if value is not None
    )
    return f'<flow id="{name}" {" ".join(words)}>{stops}</flow>'


def riders(ride='<ride from="AB" busStop="s3" lines="1"/>', end=1400, at_m=60, name="p"):
    times = f'begin="0" end="{end}" period="20"'
    return f'<personFlow id="{name}" {times} departPos="{at_m}">{ride}</personFlow>'


def run(config, controller="none", **options):
    out = config.with_name(f"out{len(list(config.parent.iterdir()))}")
    return salpbus.run(config, controller=controller, out=out, **options)
