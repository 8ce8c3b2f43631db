"""Writes the built-in scenario folders."""

import shutil
import sys
from pathlib import Path

from salpbus.studies import beijing
from scenarios.catalog import BUILTIN_FOLDER
from scenarios.folder import write_scenario


def main() -> None:
    """The one argument is the folder of Beijing data."""
    data = Path(sys.argv[1])
    problems = [beijing.paper_problem(data, name) for name in beijing.PROBLEMS]
    for scenario in [*problems, beijing.line_1(data)]:
        shutil.rmtree(BUILTIN_FOLDER / scenario.name, ignore_errors=True)
        write_scenario(scenario, BUILTIN_FOLDER / scenario.name)


if __name__ == "__main__":
    main()
