"""PyPSA networks for tests: one small enough to follow, and random ones with every feature."""

import numpy as np
import pandas as pd

from tools.networks import quiet_pypsa


def two_towns():
    """Sun at A reaches the homes at B over a line of 5 MW. The load at B is named B."""
    network = quiet_pypsa().Network()
    network.set_snapshots(pd.date_range("2024-06-01 12:00", periods=2, freq="h"))
    network.add("Bus", ["A", "B"])
    network.add("Line", "AB", bus0="A", bus1="B", s_nom=5)
    network.add("Generator", "sun", bus="A", p_nom=9, p_max_pu=[1, 0])
    network.add("Generator", "gas", bus="B", p_nom=20, marginal_cost=20)
    network.add("Load", "B", bus="B", p_set=4)
    return network


def cheap_and_dear():
    """A plant at $10 in A, one at $50 in B, and 40 MW of demand in B for two hours. No line."""
    network = quiet_pypsa().Network(snapshots=range(2))
    network.add("Bus", ["A", "B"])
    network.add("Generator", "cheap", bus="A", p_nom=100, marginal_cost=10)
    network.add("Generator", "dear", bus="B", p_nom=100, marginal_cost=50)
    network.add("Load", "town", bus="B", p_set=40)
    return network


def adder(network, draw):
    def add(kind, count, at=None, **given):
        """A pair is a range to draw from, and a pair in a list is one for a series."""
        first = len(network.components[kind].static)
        names = [str(n) for n in range(first, first + count)]  # every kind has the same names
        for key, value in given.items():
            if isinstance(value, tuple):
                given[key] = draw.uniform(*value, count)
            elif isinstance(value, list) and isinstance(value[0], tuple):
                values = draw.uniform(*value[0], (len(network.snapshots), count))
                given[key] = pd.DataFrame(values, network.snapshots, names)
        if "bus0" not in given and kind != "Bus":
            given["bus"] = at or list(draw.choice(network.buses.index[:6], count))
        network.add(kind, names, **given)

    return add


def random_network(seed):
    """An AC mesh on two voltages, a DC island and a lone bus. Dear backup keeps it feasible."""
    draw, length = np.random.default_rng(seed), 5
    network, hours = quiet_pypsa().Network(), (1, 0.5, 3)[seed % 3]
    network.set_snapshots(pd.date_range("2024-01-01", periods=length, freq=f"{60 * hours:.0f}min"))
    network.snapshot_weightings = network.snapshot_weightings * hours
    add = adder(network, draw)

    add("Bus", 6, v_nom=[380, 380, 380, 110, 110, 110])
    add("Bus", 4, v_nom=300, carrier="DC")
    add("Line", 4, bus0=[*"0120"], bus1=[*"1201"], x=(9, 30), s_nom=(5, 25), s_max_pu=[(0.6, 1)])
    typed = {"type": "243-AL1/39-ST1A 110.0", "length": (5, 20), "num_parallel": (1, 2)}
    add("Line", 2, bus0=[*"34"], bus1=[*"45"], s_nom=(5, 25), **typed)
    add("Line", 1, bus0="3", bus1="5", x=-0.3, s_nom=30)
    add("Line", 1, bus0="2", bus1="1", x=1, s_nom=99, active=False)
    add("Line", 3, bus0=[*"678"], bus1=[*"786"], r=(1, 5), x=(1, 5), s_nom=(2, 9))
    turns = {"tap_ratio": (0.9, 1.1), "phase_shift": (-0.2, 0.2), "s_max_pu": 0.5}
    add("Transformer", 2, bus0=[*"01"], bus1=[*"34"], x=(0.05, 0.15), s_nom=(20, 40), **turns)
    add("Transformer", 1, bus0="2", bus1="5", type="160 MVA 380/110 kV", tap_position=2)

    everywhere = list(network.buses.index)
    add("Load", 10, everywhere[::-1], p_set=[(8, 20)])
    add("Load", 1, p_set=[(-4, 4)])
    add("Load", 2, p_set=(0, 2), sign=[1, -2])
    add("Load", 1, p_set=50, active=False)
    add("Generator", 10, everywhere, p_nom=np.inf, marginal_cost=(90, 120))
    add("Generator", 1, p_nom=5000, sign=1e-3, marginal_cost=0.03, ramp_limit_up=0.2)
    add("Generator", 4, [*"0369"], p_nom=(20, 70), p_max_pu=[(0, 1)], marginal_cost=[-5, 0, 0, 0])
    ramps = {"ramp_limit_up": (0.1, 0.4), "ramp_limit_down": [np.nan, 0.2, 0.3]}
    add("Generator", 3, p_nom=(10, 20), marginal_cost=[(10, 60)], p_init=[2, 5, np.nan], **ramps)
    add("Generator", 1, p_nom=10, p_min_pu=[(0, 0.3)], marginal_cost=150)
    add("Generator", 1, p_nom=10, p_set=np.c_[[np.nan, 2, np.nan, 0, np.nan]], marginal_cost=35)
    add("Generator", 1, p_nom=99, active=False, committable=True)
    curve = {"marginal_cost": {0: 0, 0.3: 12, 0.7: 45, 1: 95}, "p_max_pu": [(0.5, 1)]}
    add("Generator", 1, p_nom=30, ramp_limit_up=0.25, p_min_pu=0.05, **curve)
    kept = {"efficiency_store": (0.8, 1), "efficiency_dispatch": [(0.8, 1)]}
    start = {"cyclic_state_of_charge": [True, False, False], "state_of_charge_initial": [0, 3, 0]}
    sizes = {"p_nom": (3, 9), "max_hours": (1, 4), "p_min_pu": (-1, -0.5), "p_max_pu": [(0.5, 1)]}
    add("StorageUnit", 3, marginal_cost=(0, 3), standing_loss=(0, 0.05), **kept, **start, **sizes)
    return network


def mixed_network(seed):
    """``random_network`` with links, stores, dams and a bus of heat. Costs may be negative."""
    network = random_network(seed)
    add = adder(network, np.random.default_rng([seed, 1]))
    add("Bus", 2, carrier=["heat", "H2"])
    add("Load", 1, ["10"], p_set=[(2, 6)])
    add("Generator", 1, ["10"], p_nom=10, marginal_cost=70)

    add("Link", 2, bus0=[*"09"], bus1=[*"64"], p_nom=(2, 9), p_min_pu=-1, p_max_pu=[(0.5, 1)])
    lossy = {"efficiency": (0.8, 0.98), "marginal_cost": (0, 4)}
    add("Link", 3, bus0=[*"137"], bus1=[*"592"], p_nom=(3, 12), p_min_pu=[0, -0.5, 0.1], **lossy)
    add("Link", 1, bus0="3", bus1="10", p_nom=1.5, efficiency=[(2, 4)], marginal_cost=[(-1, 1)])
    add("Link", 2, bus0=["0", "11"], bus1=["11", "4"], p_nom=(3, 8), efficiency=(0.5, 0.8))
    add("Link", 1, bus0="2", bus1="8", p_nom=3, p_set=np.c_[[np.nan, 1, np.nan, np.nan, 0]])
    add("Link", 1, bus0="0", bus1="9", p_nom=99, active=False)

    add("Store", 1, ["11"], e_nom=(5, 30), e_cyclic=True, standing_loss=(0, 0.05))
    bounds = {"e_min_pu": [(-0.2, 0.3)], "e_max_pu": [(0.6, 1)]}
    costs = {"marginal_cost": [(0, 5)], "marginal_cost_storage": (0, 0.5)}
    add("Store", 2, e_nom=(4, 9), e_initial=(0, 4), e_cyclic=[False, True], **bounds, **costs)
    add("Store", 1, ["10"], e_nom=3, e_initial=4, e_set=np.c_[[np.nan] * 4 + [2]])

    dam = {"p_min_pu": 0, "efficiency_store": 0, "efficiency_dispatch": 0.9, "max_hours": (1, 3)}
    water = {"inflow": [(0, 9)], "spill_cost": [0, 2], "cyclic_state_of_charge": [True, False]}
    add("StorageUnit", 2, p_nom=(2, 5), marginal_cost=(0, 1), **dam, **water)
    goal = {"state_of_charge_set": np.c_[[np.nan] * 3 + [1, np.nan]], "marginal_cost_storage": 0.2}
    add("StorageUnit", 1, p_nom=4, max_hours=2, inflow=[(-0.2, 1)], efficiency_store=0.9, **goal)
    return network
