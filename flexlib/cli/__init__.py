"""The command line. ``arguments`` says what each command takes, and its own module has ``run``.

``run`` returns the exit status, or None for success. A command's module is imported only when it
runs, so that ``--help`` answers at once.
"""

import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module

from flexlib.cli.arguments import parser
from flexlib.errors import InputError, SolveError

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # all but the line break


def printable(text: str) -> str:
    """Text from a file with control characters spelled out, so that no terminal obeys them."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def note(*texts: str) -> None:
    """Tell the user something on standard error."""
    sys.stderr.writelines(f"note: {printable(text)}\n" for text in texts)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status: 0, 2 for bad input, 1 for any other failure.

    >>> main(["--version"])
    flexlib ...
    0
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name that the terminal cannot spell
            stream.reconfigure(errors="backslashreplace")
    try:
        args = parser().parse_args(argv)
        command = import_module(f"flexlib.cli.{args.command}")
        status = command.run(args) or 0
        sys.stdout.flush()
    except SystemExit as stop:  # from the parser, which has said why
        return int(stop.code or 0)
    except BrokenPipeError:  # `flexlib ... | head`; Python would complain again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, SolveError, OSError) as error:
        print(f"flexlib {args.command}: {printable(str(error))}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("flexlib: interrupted", file=sys.stderr)
        return 130
    return status
