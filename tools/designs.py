"""Rebuild the stored comparison of the named designs over 2020. An interrupted run resumes.

CAISO's 366 measured days must be in the folder that FLEXLIB_DATA names, or in the user's cache.
"""

from functools import partial

from flexbook.rts.data import YEAR
from flexbook.rts.rows import SAMPLE
from flexbook.surveys.design_years import COLUMNS, day_of
from flexbook.surveys.one_price_limit import most_with_one_price
from flexbook.surveys.withdrawals import withdrawals
from flexlib import scorecard
from flexlib.designs.catalogue import DESIGNS
from tools.long_runs import Part, Row, each_day, rebuild


def scorecard_rows(part: str, case: str, date: str) -> list[Row]:
    market, grid, measured = day_of(case, date)
    designs = [name for name, design in DESIGNS.items() if design.on_grids or grid is None]
    card = scorecard(market, designs, grid=grid, lies=part == "lies")[COLUMNS[part]]
    return card.reset_index().assign(input_digest=measured).to_dict("records")


def withdrawal_rows(case: str, date: str) -> list[Row]:
    return [withdrawals(day_of(case, date)[0])]


def limit_rows(case: str, date: str) -> list[Row]:
    return [most_with_one_price(day_of(case, date)[0])]


ONE_BUS = ["caiso", "one bus"]  # a day of the full grid takes three times as long
PARTS: dict[str, Part] = {
    "year": (partial(scorecard_rows, "year"), each_day([*ONE_BUS, "full grid"], YEAR)),
    # Each day of lies clears the market a dozen times under each design.
    "lies": (
        partial(scorecard_rows, "lies"),
        each_day(ONE_BUS, SAMPLE[::2]) + each_day(["full grid"], SAMPLE[::6]),
    ),
    "withdrawals": (withdrawal_rows, each_day(["one bus"], SAMPLE)),
    "one-price": (limit_rows, each_day(["one bus"], SAMPLE)),
}


def main(arguments: list[str] | None = None) -> None:
    rebuild("designs", PARTS, __doc__, arguments)


if __name__ == "__main__":
    main()
