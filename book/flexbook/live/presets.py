"""The six markets of the Explore page. Shared addresses rely on their keys and bidders' order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flexbook.examples.markets import counterexample, three_hours
from flexbook.live.preset import DIGITS, Dial, Preset
from flexlib import Generator, InputError, Load, Market
from flexlib.study import Day, Scenario, build_market, builtin_day, load_scenario
from flexlib.study.day import RENEWABLES

SCALES, AMPLITUDES = (1.0, 3.0), (0.0, 0.5)
CAISO_SOURCE = f"""from dataclasses import replace
from flexlib.study import build_market, builtin_day, load_scenario

day = build_market(builtin_day(), replace(load_scenario(), renewable_scale=1, amplitude=1))
capacity, baseline = day.capacity.round({DIGITS}), day.baseline.round({DIGITS})
down = up = (day.upper - day.baseline).round({DIGITS})
"""


def one_load(alpha_steps: int = 20) -> Preset:
    """The counterexample, with a slider that crosses α from 0 to 1 in so many steps."""
    if not isinstance(alpha_steps, int | np.integer) or alpha_steps < 1:
        raise InputError(f"alpha_steps must be a whole number of at least 1, not {alpha_steps!r}")
    return Preset(
        counterexample(1),
        key="counterexample",
        title="The counterexample",
        question="Can a load lose by offering to shift? α is the share of its demand that it "
        "offers to move. Beyond 0.5 nothing more moves, but hour 1’s price jumps. Try it.",
        chapter="Read the counterexample.",
        link="03-counterexample.ipynb",
        alpha=3 * alpha_steps // 4 / alpha_steps,
        dials=[Dial(step=1 / alpha_steps)],
    )


def cure() -> Preset:
    units = [
        Generator("solar", cost=0, capacity=[8, 0]),
        Generator("gas", cost=20, capacity=4),
        Generator("peaker", cost=30, capacity=9),
    ]
    loads = [Load("fleet", baseline=[3, 4], lower=[0, 1], upper=[6, 7]), Load("homes", [3, 1])]
    return Preset(
        Market(units, loads),
        key="cure",
        title="The cure",
        question="In the standard market both loads lose here. How does the paper’s mechanism "
        "prevent that? Switch between the two, and watch the price of hour 1.",
        chapter="Read about the mechanism.",
        link="04-mechanism.ipynb",
        design="paper",
    )


def free_rider() -> Preset:
    return Preset(
        three_hours(),
        key="free-rider",
        title="The free rider",
        question="The homes never move. Should they gain when others do? Compare their gain under "
        "the four designs.",
        chapter="Read about the free rider.",
        link="04-mechanism.ipynb#The-free-rider",
    )


def narrow_step() -> Preset:
    units = [
        Generator("solar", cost=0, capacity=[0, 4.2, 0]),
        Generator("wind", cost=0.01, capacity=[0, 5, 0]),
        Generator("gas", cost=20, capacity=9),
    ]
    loads = [Load("fleet", baseline=2, lower=0, upper=6), Load("homes", baseline=2)]
    return Preset(
        Market(units, loads),
        key="narrow-step",
        title="A narrow lowest step",
        question="The mechanism fills only the lowest step, which is the offer that sets the "
        "lowest price. Wind asks a cent more than solar. What does that cost? Take it to zero.",
        chapter="Read about near ties.",
        link="09b-sensitivity.ipynb#Near-ties",
        design="paper",
        dials=[Dial("Wind’s offer ($/MWh)", 0, 0.1, 0.01, "cost", "generators", "wind"), Dial()],
    )


def level_prices() -> Preset:
    units = [Generator("solar", cost=0, capacity=[7, 0]), Generator("gas", cost=20, capacity=9)]
    loads = [Load("fleet", baseline=4, lower=0, upper=8), Load("homes", baseline=1)]
    return Preset(
        Market(units, loads),
        key="level-prices",
        title="A shift that levels two prices",
        question="What does a shift earn once it has closed the gap between two prices? Slide α "
        "across 0.5, then switch to rounds.",
        chapter="Read about the designs.",
        link="beyond/8-designs.ipynb",
        design="two-settlement",
        alpha=0.75,
    )


def _span(name: str, values: Sequence[float], own: float) -> tuple[float, float]:
    if min([*values, own]) < 0:
        raise InputError(f"{name} must be at least 0, not {list(values)}")
    return min([*values, own]), max([*values, own])


def study_day(
    day: Day, scenario: Scenario, scales: Sequence[float], amplitudes: Sequence[float]
) -> Preset:
    """A day of the case study. Its sliders span these renewable scales and amplitudes."""
    whole = build_market(day, replace(scenario, renewable_scale=1, amplitude=1))
    dials = [
        Dial("Amplitude of the bands, α", *_span("amplitudes", amplitudes, scenario.amplitude)),
        Dial(
            "Renewable scale",
            *_span("scales", scales, scenario.renewable_scale),
            step=0.05,
            quantity="capacity",
            side="generators",
            bidder=RENEWABLES,
        ),
    ]
    return Preset(
        whole,
        key="day",
        title="The day",
        design="paper",
        alpha=scenario.amplitude,
        dials=dials,
        scales={RENEWABLES: scenario.renewable_scale},
        symmetric=True,
    )


def caiso_day(scales: Sequence[float] = SCALES, amplitudes: Sequence[float] = AMPLITUDES) -> Preset:
    return replace(
        study_day(builtin_day(), load_scenario(), scales, amplitudes),
        key="caiso",
        title="The CAISO day",
        question="How much can shifting save on the paper’s day? Raise α until the spare output is "
        "used up. Then lower the renewables until the lowest price is no longer zero.",
        chapter="Read the case study.",
        link="06-case-study.ipynb",
        source=CAISO_SOURCE,
    )


def book_presets(
    alpha_steps: int = 20,
    scales: Sequence[float] = SCALES,
    amplitudes: Sequence[float] = AMPLITUDES,
) -> list[Preset]:
    small = [one_load(alpha_steps), cure(), free_rider(), narrow_step(), level_prices()]
    return [*small, caiso_day(scales, amplitudes)]
