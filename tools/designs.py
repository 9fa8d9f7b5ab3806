"""Rebuild the stored comparison of the named designs over 2020. An interrupted run resumes.

CAISO's 366 measured days must be in the folder that FLEXLIB_DATA names, or in the user's cache.
"""

from flexbook.rts.data import YEAR
from flexbook.rts.rows import SAMPLE
from flexbook.surveys.lies import lies, withdrawals
from flexbook.surveys.one_price_limit import most_with_one_price
from flexbook.surveys.scorecard import day_of, over_days
from tools.long_runs import Part, Row, each_day, rebuild


def year_rows(case: str, date: str) -> list[Row]:
    return over_days(case, [date]).drop(columns=["case", "date"]).to_dict("records")


def lie_rows(case: str, date: str) -> list[Row]:
    market, grid, measured = day_of(case, date)
    return lies(market, grid=grid).reset_index().assign(input_digest=measured).to_dict("records")


def withdrawal_rows(case: str, date: str) -> list[Row]:
    return [withdrawals(day_of(case, date)[0])]


def limit_rows(case: str, date: str) -> list[Row]:
    return [most_with_one_price(day_of(case, date)[0])]


ONE_BUS = ["caiso", "one bus"]  # a day of the full grid takes three times as long
PARTS: dict[str, Part] = {
    "year": (year_rows, each_day([*ONE_BUS, "full grid"], YEAR)),
    # Each day of lies clears the market a dozen times under each design.
    "lies": (
        lie_rows,
        each_day(ONE_BUS, SAMPLE[::2]) + each_day(["full grid"], SAMPLE[::6]),
    ),
    "withdrawals": (withdrawal_rows, each_day(["one bus"], SAMPLE)),
    "one-price": (limit_rows, each_day(["one bus"], SAMPLE)),
}


def main(arguments: list[str] | None = None) -> None:
    rebuild("designs", PARTS, __doc__, arguments)


if __name__ == "__main__":
    main()
