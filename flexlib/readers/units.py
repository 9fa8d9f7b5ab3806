"""The units that headers, titles and footnotes name."""

import re
import unicodedata

TO_MEGA = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3, "tw": 1e6}
TO_MEGA |= {f"{unit}h": factor for unit, factor in TO_MEGA.items()}

_SPELLED = re.compile(r"(?i)(?<![a-z])(kilo|mega|giga|tera)[- ]?watts?([- ]?hours?)?(?![a-z])")
_WATTS = re.compile(r"(?i)(?:(?<=[(\[])|(?<=\bin ))watts?([- ]?hours?)?(?=[)\].,;]|$)")
_SUFFIX = re.compile(r"(?i)(?<![a-z])([kmgt]w)(?:h ?/ ?h|el?|ac|dc)\b")
# A lone W is a unit only in brackets.
_UNIT = re.compile(r"(?i)(?<![a-z])[kmgt]wh?(?![a-z])|(?<=[(\[])wh?(?=[)\]])")
# Not the unit of "a 50 MW plant" or of "$/MWh".
_IN_PROSE = re.compile(r"(?<![\w/])(?<![\d/] )(?<!per )[kmgt]wh?\b|(?:(?<=\()|(?<=\bin ))wh?\b")
_SCALED = re.compile(
    r"(?i)(?<![a-z])(p\.?u|per[- ]unit|normali[sz]ed)\b|(?<![\d,.:])(?<!\d )000s?(?!\d)|10\^\d"
    r"|([(\[×]|\bx|\bin) ?(1[, ]?000s?(?!\d)|(thousand|million|billion)s?\b)"
    r"|\b(thousand|million|billion)s? (of )?[kmgt]wh?\b"
)
_OTHER = re.compile(r"(?i)[$€£%°]|/\s*([kmgt]wh?|s|hr?|day|m\^?[23])\b|\b[kmg]va[rh]*\b")
_SCALED_MONEY = re.compile(
    r"(?i)¢|\b[km] ?([$€£]|usd|eur)|[$€£] ?[km]\b|\b(cents?|pence|mills)\b|\b(ct?|p) ?/ ?[kmg]w"
    r"|[$€£] ?(/|per) ?[kgt]w"
)
_NOT_PER_MWH = re.compile(r"(?i)(/|\bper\b)(?![ (]*mw)(?<!2/)|\b(day|month|year|yr)\b")


def plain(text: str) -> str:
    """Text with ordinary brackets and letters, and units as symbols: kilowatts as kW."""
    text = unicodedata.normalize("NFKC", re.sub("10(?=[³⁶])", "10^", text))
    text = _SPELLED.sub(lambda match: f"{match[1][0]}W{'h' * bool(match[2])}", text)
    return _SUFFIX.sub(r"\1", _WATTS.sub(lambda match: "Wh" if match[1] else "W", text))


def unit_of(header: str) -> str:
    """The unit of power or energy in a header, in lower case, or an empty string."""
    match = _UNIT.search(plain(header))
    return match[0].lower() if match else ""


def is_scaled(text: str) -> bool:
    """Whether numbers are said to be in thousands, per unit or the like."""
    return bool(_SCALED.search(plain(text)))


def is_other_unit(header: str) -> bool:
    """Whether a header has the unit of something else, such as a price or a speed."""
    return bool(_OTHER.search(plain(header)))


def is_scaled_money(text: str) -> bool:
    """Whether money is said to be in cents or thousands, or for a kWh."""
    return bool(_SCALED_MONEY.search(plain(text)))


def fits_bid(header: str, money: bool) -> bool:
    """Whether a header of bids leaves its numbers in MW, or as ``money`` in $/MWh."""
    if money:
        wrong = is_scaled_money(header) or "%" in header or _NOT_PER_MWH.search(plain(header))
        return not wrong and not is_scaled(header) and unit_of(header) in ("", "mw", "mwh")
    return not is_other_unit(header) and not is_scaled(header) and unit_of(header) in ("", "mw")


def units_in(prose: str) -> set[str]:
    """The units that a title such as "Generation in GW" gives."""
    dateless = re.sub(r"\d[-/.]\d+[-/.]\d+|(19|20)\d\d(?= )", ",", plain(prose).lower())
    return set(_IN_PROSE.findall(dateless))
