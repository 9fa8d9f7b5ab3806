"""Print, as JSON, what the importable flexlib offers under the names on an API page.

python describe_interface.py API.md
"""

import dataclasses
import inspect
import json
import re
import sys
from importlib import import_module
from pathlib import Path


def arguments(function):
    """Each argument's kind and default, in order."""
    return {
        name: {
            "kind": argument.kind.name,
            "required": argument.default is argument.empty,
            "default": repr(argument.default),
        }
        for name, argument in inspect.signature(function).parameters.items()
    }


def members(kind, internal):
    names = set(dir(kind))
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    return sorted(name for name in names if not name.startswith("_") and name not in internal)


def library(page):
    """By dotted name, the arguments of each callable, and None for anything else."""
    found = {}
    # A class that is listed with brackets is a result, which users do not build.
    entry = r"^\.\. auto\w+:: ([\w.]+)(\(\))?(?:\n +:members:\n +:exclude-members: (.*))?"
    for path, is_result, internal in re.findall(entry, page, re.MULTILINE):
        module, _, name = path.rpartition(".")
        value = getattr(import_module(module), name)
        is_class = inspect.isclass(value)
        is_built = is_class and not is_result and not issubclass(value, Exception)
        found[path] = arguments(value) if is_built or inspect.isfunction(value) else None
        for member in members(value, internal.split(", ")) if is_class else ():
            method = getattr(value, member, None)
            is_method = inspect.isfunction(method) or inspect.ismethod(method)
            found[f"{path}.{member}"] = arguments(method) if is_method else None
    return found


def commands():
    """By command and flag, what the flag takes."""
    try:
        from flexlib.cli.arguments import parser
    except ImportError:  # the first release
        from flexlib.cli import _parser as parser

    (subcommands,) = parser()._subparsers._group_actions
    return {
        f"{command} {flag}": {
            "required": action.required,
            "choices": action.choices and list(action.choices),
            "count": action.nargs,
        }
        for command, own in subcommands.choices.items()
        for action in own._actions
        for flag in action.option_strings or [action.dest]
    }


if __name__ == "__main__":
    page = Path(sys.argv[1]).read_text("utf-8")
    print(json.dumps({"library": library(page), "commands": commands()}))
