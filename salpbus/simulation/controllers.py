"""The controller that a run's options name: one of ours, or a class in the user's folder."""

import importlib
import sys
from collections.abc import Callable
from pathlib import Path

from optimizer.catalog import make_controller
from optimizer.plan import Controller
from salpbus.name_clashes import PACKAGES
from salpbus.options import RunOptions
from scenarios.errors import InputError


def load_controller(options: RunOptions) -> Controller | None:
    """A new controller, or None for no control."""
    if options.own:
        return _made(options.own, options.controller)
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


def label_of(controller: object) -> str:
    """The name of a controller that is given as a class or an object."""
    kind = controller if isinstance(controller, type) else type(controller)
    if not callable(getattr(controller, "decide", None)):
        raise InputError(
            f"{controller!r:.60} is no controller. Give a name, or a class or an object with a "
            "method decide(snapshot)."
        )
    return f"{kind.__module__}:{kind.__name__}"


def instance_of(controller: Controller | type[Controller]) -> Controller:
    return controller() if isinstance(controller, type) else controller


def _made(make: Callable[[], Controller], label: str) -> Controller:
    try:
        return make()
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot make the controller {label!r}: {cause}") from error


def _search_working_folder(module: str) -> None:
    file = Path(f"{module}.py")
    if module in (*PACKAGES, "salpbus") and file.exists():
        raise InputError(f"{file} has the name of a part of salpbus. Rename it to run its class.")
    # Last, so that nothing in the folder can hide an installed package.
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    importlib.invalidate_caches()
