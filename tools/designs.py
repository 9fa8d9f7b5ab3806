"""Rebuild the stored comparison of the named designs over 2020. An interrupted run resumes.

CAISO's 366 measured days must be in the folder that FLEXLIB_DATA names, or in the user's cache.
"""

from functools import partial

from flexbook.cases import caiso_day
from flexbook.rts.data import YEAR
from flexbook.rts.rows import SAMPLE
from flexbook.surveys.design_years import COLUMNS, day_of
from flexbook.surveys.one_price_limit import most_with_one_price
from flexbook.surveys.responding_plants import ONE_PRICE, responses
from flexbook.surveys.withdrawals import withdrawals
from flexlib import scorecard
from flexlib.designs.catalogue import DESIGNS
from tools.long_runs import Part, Row, each_day, rebuild


def scorecard_rows(part: str, case: str, date: str) -> list[Row]:
    market, grid, measured = day_of(case, date)
    designs = [name for name, design in DESIGNS.items() if design.on_grids or grid is None]
    card = scorecard(market, designs, grid=grid, lies=part == "lies", plants=None)
    return card[COLUMNS[part]].reset_index().assign(input_digest=measured).to_dict("records")


def response_rows(case: str, date: str, plants: str, lies: str) -> list[Row]:
    market, grid, measured = day_of(case, date)
    designs = None if plants == "100" else ONE_PRICE
    found = responses(market, designs, grid, int(plants), lies)
    return found.reset_index().assign(input_digest=measured).to_dict("records")


def mechanism_response_rows(case: str, date: str) -> list[Row]:
    market, _, measured = day_of(case, date)
    found = responses(market, ["paper"], lies="wider")
    return found.reset_index().assign(input_digest=measured).to_dict("records")


def day_response_rows(plants: str, lies: str) -> list[Row]:
    designs = ["paper"] if lies == "wider" and plants != "100" else None
    found = responses(caiso_day(), designs, None, int(plants), lies)
    return found.reset_index().to_dict("records")


def withdrawal_rows(case: str, date: str) -> list[Row]:
    return [withdrawals(day_of(case, date)[0])]


def limit_rows(case: str, date: str) -> list[Row]:
    return [most_with_one_price(day_of(case, date)[0])]


ONE_BUS = ["caiso", "one bus"]  # a day of the full grid takes three times as long
# A day of lies clears the market dozens of times under each design.
THIRTIETH_DAYS, GRID_DAYS = each_day(ONE_BUS, SAMPLE[::2]), each_day(["full grid"], SAMPLE[::6])
TENTH_DAYS = each_day(ONE_BUS, YEAR[::10])
PARTS: dict[str, Part] = {
    "year": (partial(scorecard_rows, "year"), each_day([*ONE_BUS, "full grid"], YEAR)),
    "lies": (partial(scorecard_rows, "lies"), THIRTIETH_DAYS + GRID_DAYS),
    "responses": (
        response_rows,
        [
            day | {"plants": plants, "lies": "usual"}
            for plants, days in [
                ("100", TENTH_DAYS + GRID_DAYS),
                ("1000", TENTH_DAYS),
                ("20", THIRTIETH_DAYS),
            ]
            for day in days
        ],
    ),
    "mechanism-responses": (mechanism_response_rows, each_day(ONE_BUS, YEAR[::5])),
    "day-responses": (
        day_response_rows,
        [{"plants": "100", "lies": lies} for lies in ("raise", "foresight")]
        + [
            {"plants": str(plants), "lies": lies}
            for lies in ("usual", "wider")
            for plants in (1000, 300, 100, 50, 20, 10)
        ],
    ),
    "withdrawals": (withdrawal_rows, each_day(["one bus"], SAMPLE)),
    "one-price": (limit_rows, each_day(["one bus"], SAMPLE)),
}


def main(arguments: list[str] | None = None) -> None:
    rebuild("designs", PARTS, __doc__, arguments)


if __name__ == "__main__":
    main()
