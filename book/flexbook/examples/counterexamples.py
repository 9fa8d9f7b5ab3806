"""Markets small enough to check by hand, in which a false bid pays or a forecast does harm."""

from flexlib.bids import Generator, Load, Market


def baseline_counterexample(*, stuck: bool = False) -> tuple[Market, Load]:
    """Two hours, and a false baseline with which ``fleet`` takes $60 from ``homes``.

    A ``stuck`` fleet can only leave the sunny hour, so it never truly shifts.

    >>> market, bid = baseline_counterexample()
    >>> market.baseline[:, 0].tolist(), bid.baseline.tolist()
    ([2.0, 2.0], [3.0, 1.0])
    """
    units = [Generator("solar", 0, [0, 9]), Generator("gas", 20, 4), Generator("peaker", 50, 9)]
    lower, upper = ([2, 1], [3, 2]) if stuck else ([1, 1], [3, 3])
    loads = [Load("fleet", 2, lower, upper), Load("homes", baseline=2)]
    return Market(units, loads), Load("fleet", [3, 1], lower, upper)


def hiding_counterexample() -> tuple[Market, Load]:
    """Three hours and one load, which gains under the mechanism by bidding half of its band.

    >>> market, bid = hiding_counterexample()
    >>> market.lower[:, 0].tolist(), bid.lower.tolist()
    ([2.0, 2.0, 4.0], [3.0, 3.0, 4.0])
    """
    units = [
        Generator("solar", 0, [0, 0, 6]),
        Generator("gas", 20, [0, 3, 0]),
        Generator("peaker", [50, 40, 50], 9),
    ]
    market = Market(units, [Load("fleet", baseline=4, lower=[2, 2, 4], upper=[4, 4, 8])])
    return market, Load("fleet", baseline=4, lower=[3, 3, 4], upper=[4, 4, 6])


def forecast_counterexample() -> tuple[Market, dict[str, list[float]]]:
    """Two hours and one load, which waits for 3 MW of sun that does not come.

    >>> market, forecast = forecast_counterexample()
    >>> market.capacity[:, 0].tolist(), forecast
    ([0.0, 0.0], {'solar': [0, 3]})
    """
    units = [Generator("solar", 0, [0, 0]), Generator("gas", 20, 2), Generator("peaker", 50, 9)]
    return Market(units, [Load("fleet", baseline=2, lower=1, upper=3)]), {"solar": [0, 3]}
