"""A market with some of its data changed, for experiments that clear it many times."""

from flexlib.bids import Generator, Load, Market, with_bids
from flexlib.errors import InputError
from flexlib.inputs.profiles import Array

OF_GENERATORS = ("cost", "capacity", "quadratic")
OF_LOADS = ("baseline", "lower", "upper")


def with_data(market: Market, **changed: Array) -> Market:
    """The market with some of its arrays replaced, such as ``capacity=`` or ``upper=`` in MW.

    >>> market = Market([Generator("gas", 20, 5)], [Load("homes", 2)])
    >>> with_data(market, capacity=2 * market.capacity).capacity.tolist()
    [[10.0]]
    """
    known = OF_GENERATORS + OF_LOADS
    if unknown := sorted(changed.keys() - set(known)):
        raise InputError(f"a market has no {unknown[0]!r}, only {', '.join(known)}")
    arrays = {name: changed.get(name, getattr(market, name)) for name in known}
    generators, loads = market.generators, market.loads
    if changed.keys() & OF_GENERATORS:
        generators = generators_from(market, *(arrays[name] for name in OF_GENERATORS))
    if changed.keys() & OF_LOADS:
        loads = loads_from(market, *(arrays[name] for name in OF_LOADS))
    return with_bids(market, generators, loads)


def generators_from(
    market: Market, cost: Array, capacity: Array, quadratic: Array
) -> tuple[Generator, ...]:
    """The market's generators with other data. Each array has a column for each of them."""
    columns = zip(market.generators, cost.T, capacity.T, quadratic.T, strict=True)
    return tuple(Generator(bid.name, *data) for bid, *data in columns)


def loads_from(market: Market, baseline: Array, lower: Array, upper: Array) -> tuple[Load, ...]:
    """The market's loads with other data. Each array has a column for each of them."""
    columns = zip(market.loads, baseline.T, lower.T, upper.T, strict=True)
    return tuple(Load(bid.name, *data) for bid, *data in columns)
