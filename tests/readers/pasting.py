"""The flags that a message offers, as a user would paste them into a shell."""

import re
import shlex

from flexlib.cli.arguments import parser
from flexlib.cli.inputs import reading_from

_VALUE = r"""(?:'[^']*'|"'"|[^\s'"])+"""
_FLAG = rf"--(?:column|region)[ =]{_VALUE}"


def offers(message):
    """The arguments of each offer. Flags that follow one another are one offer."""
    return [shlex.split(offer) for offer in re.findall(rf"{_FLAG}(?: {_FLAG})*", message)]


def pasted(arguments):
    """The ``columns`` and ``region`` that the command line makes of these arguments."""
    return reading_from(parser().parse_args(["study", "--out=x", *arguments]))
