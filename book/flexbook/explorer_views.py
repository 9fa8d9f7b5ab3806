"""What the book's two explorers show."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from flexbook.display.prose import number
from flexbook.examples.markets import counterexample
from flexbook.explorer import Panel, Series, Slider, View, explorer, still
from flexlib.designs.clearing import clear, dispatch
from flexlib.errors import InputError
from flexlib.figures import style
from flexlib.settlement import Outcome
from flexlib.study import Day, Scenario, measures, run_study
from flexlib.study.day import RENEWABLES

CURTAILED = "#BFE8D9"
DRAWN_EVERY = 3  # intervals: finer than a page can show, at a third of the size


def alpha_explorer(steps: int) -> str:
    """The counterexample under both markets, for ``steps`` + 1 values of α."""
    if not isinstance(steps, int | np.integer) or steps < 1:
        raise InputError(f"alpha_steps must be a whole number of at least 1, not {steps!r}")
    alphas = [n / steps for n in range(steps + 1)]
    results = {a: (dispatch(counterexample(a)), clear(counterexample(a))) for a in alphas}
    bills = {a: (s.bills["load"], o.loads["net_bill"]["load"]) for a, (s, o) in results.items()}
    standard_bills, mechanism_bills = np.array(list(bills.values())).T

    def by_hour(title: str, *values: Sequence[float]) -> Panel:
        series = [
            Series("standard market", style.STANDARD, values[1], width=7),
            Series("mechanism", style.MECHANISM, values[2], width=3),
            Series("no flexibility", style.BASELINE, values[0], "dashes", 1.5),
        ]
        return Panel(title, "", (0, 2), {0.5: "cheap hour", 1.5: "dear hour"}, series)

    def view(alpha: float) -> View:
        standard, outcome = results[alpha]
        three = outcome.baseline, standard, outcome.interim
        before, paid = outcome.loads["baseline_bill"]["load"], bills[alpha]
        curves = [
            Series("no flexibility", style.BASELINE, [before], "dashes", 1.5),
            Series("standard market", style.STANDARD, standard_bills, "points", 4.5),
            Series("mechanism", style.MECHANISM, mechanism_bills, "points", 2.5),
            Series("", style.STANDARD, [alpha, paid[0]], "dot", 9),
            Series("", style.MECHANISM, [alpha, paid[1]], "dot", 7),
        ]
        ticks = {n / 4: f"{n / 4:g}" for n in range(5)}
        return View(
            f"The load pays {number(paid[0], '$.2f')} in the standard market and "
            f"{number(paid[1], '$.2f')} under the mechanism, against {number(before, '$.2f')} "
            "if it offers nothing.",
            [
                by_hour("Dispatch (MW)", *(result.demand["load"] for result in three)),
                by_hour("Price ($/MWh)", *(result.price for result in three)),
                Panel("The load's bill ($)", "Flexibility α", (0, 1), ticks, curves, digits=3),
            ],
        )

    slider = Slider("Flexibility α", alphas, alphas[3 * steps // 4], "{:.2f}")
    shown = sorted({alphas[n * steps // 4] for n in range(5)} | {alphas[steps // 2 + 1]})
    texts = {f"α = {a:.2f}": [number(bill, "$.2f") for bill in bills[a]] for a in shown}
    instead = still("The load's bill", pd.DataFrame(texts, ["standard market", "mechanism"]))
    return explorer("alpha-explorer", [slider], view, instead)


def day_explorer(
    day: Day, scenario: Scenario, scales: Sequence[float], amplitudes: Sequence[float]
) -> str:
    """The case study over a grid of renewable scales and bands, opening at the scenario's own."""
    settings = {
        "Renewable scale": (scales, scenario.renewable_scale, "× {:g}"),
        "Flexible loads' band": (amplitudes, scenario.amplitude, "± {:.0%}"),
    }
    scale, band = (
        Slider(label, sorted({*values, own}), own, form)
        for label, (values, own, form) in settings.items()
    )
    outcomes: dict[tuple[float, ...], Outcome] = {
        (x, a): run_study(day, replace(scenario, renewable_scale=x, amplitude=a))
        for x, a in product(scale.values, band.values)
    }

    def over_the_day(title: str, series: list[Series], *, steady: bool = True) -> Panel:
        drawn = [replace(s, values=np.asarray(s.values)[::DRAWN_EVERY]) for s in series]
        ticks: dict[float, str] = {hour: str(hour) for hour in range(0, 25, 6)}
        return Panel(title, "Hour of the day", (0, 24), ticks, drawn, 2 if steady else 3, steady)

    def view(*setting: float) -> View:
        outcome = outcomes[setting]
        baseline, interim, table = outcome.baseline, outcome.interim, outcome.table()

        def stack(title: str, *, flexible: bool) -> Panel:
            result = interim if flexible else baseline
            tops = result.generation.cumsum(axis=1) / 1000
            offered = (result.generation[RENEWABLES] + measures.curtailment(result)) / 1000
            layers = zip(tops, style.colours(tops), strict=True)
            series = [Series(name, colour, tops[name], "area") for name, colour in layers]
            series = [Series("curtailed", CURTAILED, offered, "area"), *series[::-1]]
            series.append(Series("baseline", style.BASELINE, day.demand / 1000, width=1.5))
            if flexible:
                series.append(Series("with flexibility", style.MECHANISM, tops.iloc[:, -1]))
            return over_the_day(title, series)

        prices = [
            Series("baseline", style.BASELINE, baseline.price, width=4),
            Series("with flexibility", style.MECHANISM, interim.price),
        ]
        kappa = [Series("flexibility price", style.PURPLE, outcome.flexibility_price)]
        before, after = (number(measures.curtailed_energy(r), ",.0f") for r in (baseline, interim))
        moved = number(measures.redispatched_share(outcome), ".1%")
        rows = [
            [
                name.replace("_", " "),
                number(a, "$,.0f"),
                number(b, "$,.0f"),
                number(c / 100, "+.1%"),
            ]
            for name, (a, b, c) in table.iterrows()
        ]
        said = f"{moved} of the load is re-dispatched. {after} of {before} MWh stay curtailed."
        return View(
            said if outcome.loads["energy_shifted"].any() else " ".join(outcome.notes[:1]),
            [
                stack("Baseline dispatch (GW)", flexible=False),
                stack("With flexibility (GW)", flexible=True),
                over_the_day("Energy price ($/MWh)", prices),
                over_the_day("Flexibility price ($/MWh)", kappa, steady=False),
            ],
            [["Table 1", "baseline", "flexible", "change"], *rows],
        )

    def saved(*setting: float) -> str:
        change = outcomes[setting].table().at["generation_cost", "change_percent"]
        return number(-change / 100, ".1%")

    texts = {
        band.format.format(width): [saved(factor, width) for factor in scale.values]
        for width in band.values
    }
    instead = still(
        "Generation cost saved, by renewable scale and by the flexible loads' band",
        pd.DataFrame(texts, list(map(scale.format.format, scale.values))),
    )
    return explorer("day-explorer", [scale, band], view, instead)
