"""The units that headers, titles and footnotes name."""

import re
import unicodedata

# What turns a unit of power into MW, and one of energy into MWh.
TO_MEGA = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3, "tw": 1e6}
TO_MEGA |= {f"{unit}h": factor for unit, factor in TO_MEGA.items()}


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


_IN_WORDS = _any_of(r"(?<![a-z])(kilo|mega|giga|tera)[- ]?watts?([- ]?hours?)?(?![a-z])")
_WATTS = _any_of(r"(?:(?<=[(\[])|(?<=\bin ))watts?([- ]?hours?)?(?=[)\].,;]|$)")
_WITH_SUFFIX = _any_of(r"(?<![a-z])([kmgt]w)(?:h ?/ ?h|el?|ac|dc)\b")  # MWh/h, MWel, MWac

_IN_HEADER = _any_of(
    r"(?<![a-z])[kmgt]wh?(?![a-z])",
    r"(?<=[(\[])wh?(?=[)\]])",  # a lone W is a unit only in brackets
)
_IN_PROSE = _any_of(
    r"(?<![\w/])(?<![\d/] )(?<!per )[kmgt]wh?\b",  # not that of "a 50 MW plant" or of "$/MWh"
    r"(?:(?<=\()|(?<=\bin ))wh?\b",
)
_UNIT_OR_RULE = _any_of(r"^([-–—:= ]+|[(\[]?(\S{1,4} ?/ ?)?[kmgt]wh?[)\]]?)$")
_SCALED = _any_of(
    r"(?<![a-z])(p\.?u|per[- ]unit|normali[sz]ed)\b",
    r"(?<![\d,.:])(?<!\d )000s?(?!\d)",
    r"10\^\d",
    r"([(\[×]|\bx|\bin) ?(1[, ]?000s?(?!\d)|(thousand|million|billion)s?\b)",
    r"\b(thousand|million|billion)s? (of )?[kmgt]wh?\b",
)
_OTHER_QUANTITY = _any_of(
    r"[$€£%°]",
    r"/\s*([kmgt]wh?|s|hr?|day|m\^?[23])\b",
    r"\b[kmg]va[rh]*\b",
)
_SCALED_MONEY = _any_of(
    r"¢|\b(cents?|pence|mills)\b",
    r"\b[km] ?([$€£]|usd|eur)|[$€£] ?[km]\b",
    r"\b(ct?|p) ?/ ?[kmg]w",
    r"[$€£] ?(/|per) ?[kgt]w",
)
_NOT_PER_MWH = _any_of(r"(/|\bper\b)(?![ (]*mw)(?<!2/)", r"\b(day|month|year|yr)\b")


def plain(text: str) -> str:
    """Text with ordinary brackets and letters, and units as symbols: kilowatts as kW."""
    text = re.sub("10(?=[³⁶])", "10^", text)  # or the next line would make 103 of 10³
    text = unicodedata.normalize("NFKC", text)
    text = _IN_WORDS.sub(lambda match: match[1][0] + ("Wh" if match[2] else "W"), text)
    text = _WATTS.sub(lambda match: "Wh" if match[1] else "W", text)
    return _WITH_SUFFIX.sub(r"\1", text)


def unit_of(header: str) -> str:
    """The unit of power or energy in a header, in lower case, or an empty string."""
    match = _IN_HEADER.search(plain(header))
    return match[0].lower() if match else ""


def units_in(prose: str) -> set[str]:
    """The units that a title such as "Generation in GW" gives, in lower case."""
    # The year of "2020 MW" is no amount.
    dateless = re.sub(r"\d[-/.]\d+[-/.]\d+|(19|20)\d\d(?= )", ",", plain(prose).lower())
    return set(_IN_PROSE.findall(dateless))


def symbol(unit: str) -> str:
    """A unit in its proper case: "kwh" as "kWh"."""
    return unit.upper().replace("H", "h").replace("K", "k")


def is_unit_or_rule(cell: str) -> bool:
    """Whether a whole cell is a unit, or a rule of dashes under a header."""
    return bool(_UNIT_OR_RULE.search(plain(cell)))


def is_scaled(text: str) -> bool:
    """Whether a text says that numbers are in thousands, per unit or the like."""
    return bool(_SCALED.search(plain(text)))


def is_scaled_money(text: str) -> bool:
    """Whether a text says that money is in cents or thousands, or for a kWh."""
    return bool(_SCALED_MONEY.search(plain(text)))


def measures_something_else(header: str) -> bool:
    """Whether a header has the unit of a price, a share, a speed or the like."""
    return bool(_OTHER_QUANTITY.search(plain(header)))


def may_be_mw(header: str) -> bool:
    """Whether a header names no unit but MW."""
    if is_scaled(header) or measures_something_else(header):
        return False
    return unit_of(header) in ("", "mw")


def may_be_dollars_per_mwh(header: str) -> bool:
    """Whether a header names no unit but $/MWh, or $/MW for the same."""
    if is_scaled(header) or is_scaled_money(header) or "%" in header:
        return False
    return not _NOT_PER_MWH.search(plain(header)) and unit_of(header) in ("", "mw", "mwh")
