"""What `import salpbus` exports and the flags of each command, as data.

`python tests/interface.py` prints it for the salpbus that Python finds, as a release's record.
"""

import dataclasses
import functools
import inspect
import json
import typing

import typer.main

import salpbus
from optimizer.catalog import CONTROLLER_NAMES
from salpbus.cli import app


def describe():
    return {
        "exports": {name: export(getattr(salpbus, name)) for name in sorted(salpbus.__all__)},
        "commands": commands(),
        "controllers": list(CONTROLLER_NAMES),
    }


def export(value):
    if not inspect.isclass(value):
        return {"parameters": parameters(value)}
    public = {
        name: member
        for name, member in inspect.getmembers(value)
        if not name.startswith("_") or name == "_repr_html_"
    }
    described = {
        "bases": [base.__name__ for base in value.__mro__ if base.__module__ == "builtins"],
        "methods": {name: parameters(m) for name, m in public.items() if inspect.isfunction(m)},
        "properties": [name for name, member in public.items() if isinstance(member, property)],
    }
    if dataclasses.is_dataclass(value):
        described["fields"] = [field.name for field in dataclasses.fields(value)]
        described["parameters"] = parameters(value)
    return described


def parameters(function):
    return [
        {"name": each.name, "kind": each.kind.name.lower()}
        | ({} if each.default is each.empty else {"default": repr(each.default)})
        for each in inspect.signature(function).parameters.values()
    ]


@functools.cache
def commands(program=app):
    root = typer.main.get_command(program)
    named = {"": root, **getattr(root, "commands", {})}
    return {name: flags(command) for name, command in named.items()}


def flags(command):
    hints = typing.get_type_hints(command.callback) if command.callback else {}
    return [flag(parameter, hints.get(parameter.name)) for parameter in command.params]


def flag(parameter, hint):
    is_option = parameter.param_type_name == "option"
    described = {
        "name": parameter.opts[0],
        "kind": "keyword_only" if is_option else "positional_only",
        "values": 0 if is_option and parameter.is_flag else parameter.nargs,
    }
    if not parameter.required:
        described["default"] = repr(parameter.default)
    if typing.get_origin(hint) is typing.Literal:
        described["choices"] = list(typing.get_args(hint))
    return described


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1))
