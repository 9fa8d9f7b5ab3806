"""The stored results on JEPX's 2024, summed up. Money is in yen."""

import pandas as pd

from flexbook.surveys.responding_plants import loses
from flexbook.surveys.stored_results import read_results

KINDS = {True: "days at the floor", False: "other days"}


def stored(part: str) -> pd.DataFrame:
    """One of the parts that ``tools.jepx`` lists, with the ``kind`` of each row's day."""
    at_floor = read_results("jepx-days").set_index("date")["at_floor"]
    table = read_results(f"jepx-{part}")
    return table.assign(kind=table["date"].map(at_floor).map(KINDS))


def sample_of_days() -> pd.DatetimeIndex:
    """Every third of the days at the floor, and every twentieth of the others."""
    days = stored("days")
    floor, other = (days["date"][days["kind"] == kind] for kind in KINDS.values())
    return pd.DatetimeIndex(pd.concat([floor[::3], other[::20]]).sort_values())


def by_kind() -> pd.DataFrame:
    """By kind of day and design: sums over the days, and the ``share`` of the possible saving.

    The kind ``"all days"`` has the whole year.
    """
    rows = stored("designs")
    rows = pd.concat([rows, rows.assign(kind="all days")])
    rows["loads_gain"] = rows["fixed_gain"] + rows["flexible_gain"]
    rows["sellers_gain"] = rows["supply_gain"] - rows["buyers_gain"]
    amounts = ["saving", "loads_gain", "buyers_gain", "sellers_gain"]
    sums = rows.groupby(["kind", "design"], sort=False)[amounts].sum(min_count=1)
    possible = sums["saving"].xs("standard", level="design")
    return sums.assign(share=sums["saving"].div(possible, level="kind"))


def each_day() -> pd.DataFrame:
    """The ``"days"``, with the mechanism's ``share`` and the standard market's gains."""
    designs = stored("designs").pivot(index="date", columns="design")
    standard = designs.xs("standard", axis=1, level="design")
    return (
        stored("days")
        .set_index("date")
        .assign(
            possible=standard["saving"],
            share=designs["saving", "paper"] / standard["saving"],
            flexible_gain=standard["flexible_gain"],
            loads_gain=standard["fixed_gain"] + standard["flexible_gain"],
        )
    )


def by_setting() -> pd.DataFrame:
    """For each setting: the days with a loss in the standard market, and the shares achieved.

    ``other`` is the mechanism's share on the days that are not at the floor.
    """

    def summed_up(days: pd.DataFrame) -> pd.Series:
        others = days[days["kind"] == KINDS[False]]
        other = others["paper"].sum() / others["standard"].sum()
        shares = days[["paper", "step-cap", "one-price"]].sum() / days["standard"].sum()
        counts = {
            "flexible_loses": (days["flexible_gain"] < 0).sum(),
            "loads_lose": (days["fixed_gain"] + days["flexible_gain"] < 0).sum(),
        }
        return pd.Series({**shares, "other": other, **counts})

    return stored("settings").groupby(["firm_price", "flexible_share", "band"]).apply(summed_up)


def days_on_which_buyers_lose() -> pd.Series:
    """By design that pays one price: those on which the buyers with a limit lose as a group."""
    rows = stored("designs").dropna(subset="buyers_gain")
    return (rows["buyers_gain"] < 0).groupby(rows["design"]).sum()


def days_lost_to(plants: int) -> pd.Series:
    """By design, the sampled days on which the loads lose once so many plants respond."""
    runs = stored("responses").query(f"plants == {plants}")
    return loses(runs).groupby(runs["design"]).sum()


def errors_of_the_fit() -> pd.DataFrame:
    """A column for each fitted day and for the day as it was measured."""
    rows = stored("fit")
    figures = {
        "mean price (¥ per MWh)": rows["mean_price"],
        "error in price, root mean square (¥ per MWh)": rows["price_error"].replace(0, None),
        "possible saving (¥ million)": rows["possible"] / 1e6,
        "the mechanism's saving (¥ million)": rows["saving"] / 1e6,
    }
    names = [f"{at.day} {at:%b}, {source}" for at, source in rows[["date", "source"]].to_numpy()]
    return pd.DataFrame(figures, dtype=float).set_axis(names).T


def headline() -> dict[str, float]:
    """The figures that other chapters quote."""
    days, share = each_day(), by_kind()["share"]
    return {
        "half_hours": days["half_hours"].sum(),
        "matched": days["matched"].sum(),
        "flexible_loses": (days["flexible_gain"] < 0).sum(),
        "floor_days": days["at_floor"].sum(),
        "floor": share[KINDS[True], "paper"],
        "other": share[KINDS[False], "paper"],
        "paper": share["all days", "paper"],
        "step_cap": share["all days", "step-cap"],
        "one_price": share["all days", "one-price"],
    }
