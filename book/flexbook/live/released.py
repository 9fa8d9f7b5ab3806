"""The two explorers that released chapters call. Each is now the live market with one preset."""

from collections.abc import Sequence

from flexbook.live.markup import live_market
from flexbook.live.presets import one_load, study_day
from flexlib.study import Day, Scenario


def alpha_explorer(steps: int) -> str:
    return live_market(one_load(steps))


def day_explorer(
    day: Day, scenario: Scenario, scales: Sequence[float], amplitudes: Sequence[float]
) -> str:
    return live_market(study_day(day, scenario, scales, amplitudes))
