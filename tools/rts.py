"""Rebuild the stored results of the paper's mechanism on RTS-GMLC. An interrupted run resumes."""

from flexbook.rts import data, rows
from tools.long_runs import Part, each_day, rebuild

PARTS: dict[str, Part] = {
    "start-up": (rows.start_up_rows, [{"date": f"{day:%Y-%m-%d}"} for day in rows.START_UP_DAYS]),
    "starts": (rows.start_rows, [{"date": f"{rows.START_UP_DAYS[-1]:%Y-%m-%d}"}]),
    "fortnight": (rows.fortnight_rows, [{"model": model} for model in rows.FORTNIGHT_MODELS]),
    "year": (rows.day_rows, each_day(rows.YEAR_CASES, data.YEAR)),
    "sample": (rows.day_rows, each_day(rows.SAMPLE_CASES, rows.SAMPLE)),
}


def main(arguments: list[str] | None = None) -> None:
    rebuild("rts", PARTS, __doc__, arguments)


if __name__ == "__main__":
    main()
