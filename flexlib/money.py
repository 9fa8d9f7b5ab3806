"""Amounts of money and prices as words, in a market's own currency."""

DOLLAR = "$"


def signed(digits: str, currency: str) -> str:
    """Digits with the currency before them.

    >>> signed("5", "¥"), signed("5", "EUR"), signed("5", "")
    ('¥5', 'EUR 5', '5')
    """
    return f"{currency} {digits}" if currency[-1:].isalpha() else currency + digits


def money(amount: float, currency: str = DOLLAR) -> str:
    """To two decimals, or to two digits if it is smaller than that.

    >>> money(-1234.5), money(0.0012, "€")
    ('−$1,234.50', '€0.0012')
    """
    sign, size = "−" if amount < 0 else "", abs(amount)
    return sign + signed(f"{size:.2g}" if 0 < size < 0.01 else f"{size:,.2f}", currency)


def spelt_out(amount: float, currency: str) -> str:
    """To six digits, with the currency after them.

    >>> spelt_out(-40.0, "$"), spelt_out(-40.0, "¥")
    ('-40 dollars', '-40 ¥')
    """
    return f"{amount:.6g} {'dollars' if currency == DOLLAR else currency}".strip()


def per_mwh(currency: str) -> str:
    """The unit of a price.

    >>> per_mwh("¥"), per_mwh("")
    ('¥/MWh', 'per MWh')
    """
    return f"{currency}/MWh" if currency else "per MWh"
