"""A market with some of its data changed, for experiments that clear it many times."""

from flexlib.bids import Generator, Load, Market
from flexlib.errors import InputError
from flexlib.profiles import Array


def with_data(market: Market, **changed: Array) -> Market:
    """The market with some of its arrays replaced, such as ``capacity=`` or ``upper=`` in MW.

    >>> market = Market([Generator("gas", 20, 5)], [Load("homes", 2)])
    >>> with_data(market, capacity=2 * market.capacity).capacity.tolist()
    [[10.0]]
    """

    def columns(bids: tuple, *keys: str) -> zip:
        tables = (changed.get(key, getattr(market, key)).T for key in keys)
        return zip((bid.name for bid in bids), *tables, strict=True)

    offers, needs = ("cost", "capacity", "quadratic"), ("baseline", "lower", "upper")
    if unknown := sorted(changed.keys() - {*offers, *needs}):
        raise InputError(f"a market has no {unknown[0]!r}, only {', '.join(offers + needs)}")
    generators, loads = market.generators, market.loads
    if changed.keys() & offers:
        generators = tuple(Generator(*bid) for bid in columns(generators, *offers))
    if changed.keys() & needs:
        loads = tuple(Load(*bid) for bid in columns(loads, *needs))
    return Market(generators, loads, market.interval_hours, market.index)
