"""A reader's program, written against e9c96c4. It prints its results as JSON. Do not update it."""

import json
from dataclasses import replace

import cvxpy as cp
import numpy as np

import flexlib
from flexlib import Generator, Load, Market
from flexlib.designs import Design, paper, rounds
from flexlib.extensions import Grid, Line, Network, Storage


def halved(operator):
    market = operator.market
    final = operator.dispatch(
        lower=(market.baseline + market.lower) / 2, upper=(market.baseline + market.upper) / 2
    )
    return operator.settle(final, bills=final.bills, notes=["Half of the room is used."])


half_the_room = Design("half the room", halved, promises=["No load loses", "Budget balances"])


def pay_as_bid(operator):
    final = operator.serve((operator.baseline.demand + operator.dispatch().demand) / 2)
    return operator.settle(final, revenues=final.costs["generators"])


def no_negative_bill(operator):
    papers = operator.run("paper")
    return operator.settle(papers.interim, bills=papers.loads["net_bill"].clip(lower=0))


def unchanged_bills(operator):
    return replace(operator.run("standard"), bills=operator.baseline.bills)


def scaled_flexibility_price(operator):
    papers = operator.run("paper")
    return replace(papers, flexibility_price=papers.flexibility_price / 2)


def by_energy(shifts):
    return shifts.surplus * np.sign(shifts.shifted) / np.abs(shifts.shifted).sum()


DESIGNS = {
    "half the room": half_the_room,
    "pay as bid": pay_as_bid,
    "no negative bill": no_negative_bill,
    "unchanged bills": unchanged_bills,
    "half of κ": scaled_flexibility_price,
    "four rounds": rounds(4),
    "κ from the shifts": paper(by_energy),
    "κ from an objective": paper(lambda kappa: cp.sum_squares(kappa)),
    "κ as posted": paper([-5, 10, -5]),
}
MARKET = Market(
    [Generator("solar", 0, [0, 9, 0]), Generator("gas", 20, 5), Generator("peaker", 50, 9)],
    [Load("fleet", 2, lower=0.5, upper=5), Load("homes", 4)],
)
BUSES = {"solar": "A", "gas": "B", "peaker": "B", "fleet": "B", "homes": "B", "battery": "A"}
SETTINGS = {
    "one bus": {},
    "a constraint": {"constraints": lambda p, d: [d[1, 0] <= 4.5]},
    "a grid": {
        "grid": Grid(Network([Line("A", "B", 8)], BUSES), storage=[Storage("battery", 0.25, 1)])
    },
}


def results(design, setting):
    outcome = flexlib.clear(MARKET, design=design, **setting)
    return {
        "dollars": [*outcome.loads["net_bill"], *outcome.generators["revenue"], outcome.surplus],
        "verdicts": flexlib.verify(outcome)["verdict"].to_dict(),
        "notes": outcome.notes,
    }


if __name__ == "__main__":
    found = {
        f"{name}, on {where}": results(design, setting)
        for name, design in DESIGNS.items()
        for where, setting in SETTINGS.items()
    }
    print(json.dumps(found))
