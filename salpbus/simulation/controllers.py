"""The controller that a run's options name: one of ours, or a class in the user's folder."""

import importlib
import sys
from pathlib import Path

from optimizer.catalog import make_controller
from optimizer.plan import Controller
from salpbus.name_clashes import PACKAGES
from salpbus.options import RunOptions
from scenarios.errors import InputError


def load_controller(options: RunOptions) -> Controller | None:
    """A new controller, or None for no control."""
    module, is_own, _ = options.controller.partition(":")
    if is_own:
        _search_working_folder(module)
    try:
        return make_controller(
            options.controller,
            objective=options.objective,
            evaluations=options.evaluations,
            seed=options.seed,
        )
    except ValueError as error:
        raise InputError(str(error)) from error


def _search_working_folder(module: str) -> None:
    file = Path(f"{module}.py")
    if module in (*PACKAGES, "salpbus") and file.exists():
        raise InputError(f"{file} has the name of a part of salpbus. Rename it to run its class.")
    # Last, so that nothing in the folder can hide an installed package.
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    importlib.invalidate_caches()
