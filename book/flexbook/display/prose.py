"""Numbers as text, and sentences with values filled in."""

import math
import re
from collections.abc import Iterable, Mapping
from inspect import cleandoc
from numbers import Integral, Real

# An escaped dollar, maths and code are matched only so that their braces are left alone.
_PIECE = re.compile(
    r"\\\$|\{(?P<name>[A-Za-z_]\w*)(?::(?P<spec>[^{}]*))?\}|\$\$.*?\$\$|\$[^$]*\$|`[^`]*`", re.S
)
_MARKUP = re.compile(r"[\\`*_\[\]<>|{}&~#]")
# JupyterLab takes an escaped dollar or backslash for the start of maths, unless it stands in a tag.
DOLLAR = r"<span>\$</span>"
PASS, FAIL = "✓", "✗"


class Marked(str):
    """Text that is Markdown already, which ``filled`` must not escape."""


def number(value: object, spec: str = ",.2f") -> str:
    """A number as text that rounding noise cannot change; other values as they are.

    ``spec`` is a format such as ``",.0f"`` or ``"+.1%"``, with an optional leading ``$`` or ``¥``.
    """
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if float(value) > 0 else "−∞"
    currency = spec[0] if spec.startswith(("$", "¥")) else ""
    spec = spec.removeprefix(currency)
    # Ten decimals and nine digits are kept, so that a solver's last bits cannot tip a rounding.
    steady = float(f"{round(float(value), 10):.9g}")
    text = format(steady, spec)
    if not any(digit in text for digit in "123456789"):
        text = format(0.0, spec.replace("+", ""))
    sign = text[0] if text[0] in "+-" else ""
    return sign.replace("-", "−") + currency + text.removeprefix(sign)


def in_words(value: object, spec: str | None = None) -> str:
    """A value as text. Without a ``spec``, whole numbers in full and others to four digits."""
    return number(value, spec or (",.0f" if isinstance(value, Integral) else ",.4g"))


def listed(words: Iterable[str]) -> str:
    """A list for a sentence.

    >>> listed(["(ii)", "(iv)", "(v)"]), listed([])
    ('(ii), (iv) and (v)', 'none')
    """
    *first, last = list(words) or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def mark(failures: int, unit: str) -> str:
    """A table's cell for a test: a tick, or a cross with the count of its failures.

    >>> mark(0, "day"), mark(1, "day"), mark(1200, "load")
    ('✓', '✗ 1 day', '✗ 1,200 loads')
    """
    if not failures:
        return PASS
    return f"{FAIL} 1 {unit}" if failures == 1 else f"{FAIL} {failures:,.0f} {unit}s"


def not_run(cases: float) -> str:
    """A sentence on the cases that could not be run, or none if all could."""
    return f"{cases:,.0f} could not be run." if cases else ""


def escaped(text: str) -> str:
    """Markdown that shows ``text`` letter for letter, on one line."""
    plain = _MARKUP.sub(r"\\\g<0>", " ".join(text.splitlines()))
    return re.sub(r"\$|\\\\", lambda sign: f"<span>\\{sign[0][0]}</span>", plain)


def unbroken(markup: str) -> str:
    """Markdown or HTML in which no line ends between a sign and its currency.

    >>> unbroken("−$5")
    '−&#8288;$5'
    """
    return re.sub(rf"(?<=[−+])(?=[$¥]|{re.escape(DOLLAR)})", "&#8288;", markup)


def filled(text: str, values: Mapping[str, object]) -> str:
    """Markdown with each ``{name}`` or ``{name:format}`` replaced, outside maths and code.

    >>> filled("It saves {saved:.1%} of $c_{min}$ in {hours} hours.", {"saved": 0.186, "hours": 24})
    'It saves 18.6% of $c_{min}$ in 24 hours.'
    """
    unused = set(values)

    def replacement(piece: re.Match[str]) -> str:
        if (name := piece["name"]) is None:
            return DOLLAR if piece[0] == r"\$" else piece[0]
        if name not in values:
            raise ValueError(f"the text has {piece[0]}, but no value is given for it")
        unused.discard(name)
        value = values[name]
        if isinstance(value, Marked):
            return value
        return unbroken(escaped(in_words(value, piece["spec"])))

    result = _PIECE.sub(replacement, cleandoc(text))
    if unused:
        raise ValueError(f"the text has no place for {', '.join(sorted(unused))}")
    return result
