"""What ``from_pypsa`` does not model is refused by name, with a remedy that works."""

import numpy as np
import pytest
from readers.pypsa.helpers import follow_remedies, imported, real, settled
from readers.pypsa.pypsa_cases import two_towns

from flexlib import InputError
from flexlib.extensions import from_pypsa
from tools.networks import optimum, quiet_pypsa

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore:::pypsa", "ignore::FutureWarning")

ENDS = {"bus0": "A", "bus1": "B"}
UNIT = {"bus": "B", "p_nom": 1}

UNMODELLED = [
    ("Link", ENDS | {"bus2": "A", "efficiency2": 0.5}, "Link bus2"),
    ("Link", ENDS | {"ramp_limit_up": 0.1}, "Link ramp_limit_up"),
    ("Link", ENDS | {"delay": 1}, "Link delay"),
    ("Store", {"bus": "A", "marginal_cost_quadratic": 1}, "Store marginal_cost_quadratic"),
    ("Process", ENDS, "Process"),
    ("GlobalConstraint", {"type": "operational_limit"}, "GlobalConstraint"),
    ("Generator", UNIT | {"committable": True}, "Generator committable"),
    ("Generator", UNIT | {"maintainable": True}, "Generator maintainable"),
    ("Generator", UNIT | {"e_sum_max": 3}, "Generator e_sum_max"),
    ("StorageUnit", UNIT | {"p_set": [np.nan, 0]}, "StorageUnit p_set"),
    ("StorageUnit", UNIT | {"marginal_cost": {0: 0, 1: 2}}, "piecewise marginal_cost"),
    ("Line", ENDS | {"v_ang_max": 30, "x": 1}, "Line v_ang_max"),
    ("Transformer", ENDS | {"phase_shift_max": 9, "x": 1, "s_nom": 1}, "phase_shift_max"),
]


@pytest.fixture
def followed(tmp_path):
    def follow(network):
        """Run each refusal's code on the saved network, until there is no refusal.

        Returns the network as it was last saved, and the refusals.
        """
        refusals = []
        for step in range(4):
            network.export_to_netcdf(file := tmp_path / f"{step}.nc")
            network = quiet_pypsa().Network(file)
            try:
                imported(network)
            except InputError as error:
                refusals.append(str(error))
                network = follow_remedies(refusals[-1], network)
            else:
                return network, refusals
        pytest.fail(f"the remedies do not help: {refusals[-1]}")

    return follow


def test_all_that_is_not_modelled_is_refused_by_name_at_once(followed):
    network = two_towns()
    network.lines["x"] = 1.0
    for n, (kind, given, _) in enumerate(UNMODELLED):
        network.add(kind, f"odd {n}", **given)
    _, (refusal,) = followed(network)
    for n, (_, _, named) in enumerate(UNMODELLED):
        assert f"{named} ('odd {n}')" in refusal


def adding(kind, **given):
    return lambda network: network.add(kind, "odd", **given)


def uneven(network):
    network.snapshot_weightings = network.snapshot_weightings.mul([1, 2], axis=0)


def direct_current(network):
    network.buses.loc["B", "carrier"] = "DC"


def shifting(network):
    network.remove("Line", "AB")
    network.add("Transformer", "odd", **ENDS, x=1, s_nom=5, phase_shift=[0, 1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (adding("Generator", **UNIT, p_min_pu=[0, -1]), "draws power, by its p_min_pu ('odd')"),
        (adding("Generator", **UNIT, p_min_pu=-1), "draws power, by its p_min_pu ('odd')"),
        (adding("Generator", **UNIT, p_min_pu=-1, p_max_pu=-0.5), "by its p_max_pu ('odd')"),
        (adding("Generator", **UNIT, sign=-1), "draws power, by its sign ('odd')"),
        (adding("Generator", **UNIT, ramp_limit_up=[0.1, 0.2]), "limit_up that varies ('odd')"),
        (adding("Generator", **UNIT, marginal_cost={0: 0, 0.5: 9, 1: 2}), "cost that falls"),
        (adding("Line", **ENDS, x=1), "in a loop with no impedance ('AB')"),
        (direct_current, "Line between an AC bus and another kind ('AB')"),
        (shifting, "phase_shift that varies ('odd')"),
        (uneven, "snapshot_weightings (objective) that are not all the same"),
        (lambda n: n.set_scenarios({"wet": 0.5, "dry": 0.5}), "scenarios ('wet' and 1 more)"),
    ],
)
@pytest.mark.sweep
def test_each_refusal_has_a_remedy(change, message, followed):
    change(network := two_towns())
    _, (refusal,) = followed(network)
    assert message in refusal


def test_the_remedy_for_investment_periods_keeps_the_series_and_drops_what_is_unbuilt(followed):
    network = two_towns()
    network.set_investment_periods([2030, 2040])
    network.add("Generator", "fusion", bus="B", p_nom=9, build_year=2035)
    network, (refusal,) = followed(network)
    assert "investment periods ('2030' and 1 more)" in refusal
    assert imported(network)[0].capacity.tolist() == [[9, 20], [0, 20]]


@pytest.mark.sweep
def test_expansion_under_a_limit_on_emissions_is_solved_and_then_priced(followed):
    network = two_towns()
    network.add("Carrier", "gas", co2_emissions=0.2)
    network.generators.loc["gas", ["carrier", "efficiency"]] = "gas", 0.5
    network.add("Generator", "clean", bus="B", p_nom_extendable=True, marginal_cost=50)
    network.add("GlobalConstraint", "co2", sense="<=", constant=1)
    network, (first, second) = followed(network)
    assert "Generator p_nom_extendable ('clean')" in first
    assert "GlobalConstraint ('co2'). Charge the generators its shadow price" in second
    assert "which the last solve left at 75 " in second
    market, grid, _ = imported(network)
    assert market.cost[1].tolist() == pytest.approx([0, 50, 50])  # gas is now as dear as clean
    assert grid.dispatch(market).cost == pytest.approx(optimum(network))


@pytest.mark.sweep
def test_storage_hvdc_clears_once_the_remedies_are_followed(followed):
    network, refusals = followed(quiet_pypsa().Network(real("storage-hvdc.nc")))
    assert len(refusals) == 2
    cost = settled(network).baseline.cost
    network.optimize.fix_optimal_capacities()
    assert cost == pytest.approx(optimum(network), rel=1e-6)


OUT_OF_RANGE = [
    [
        ("Link", ENDS | {"efficiency": [1, -0.5]}, "Link efficiency below 0"),
        ("Link", {"bus0": "A", "bus1": "A"}, "Link from a bus to itself"),
    ],
    [
        ("StorageUnit", UNIT | {"p_min_pu": 0.1}, "StorageUnit p_min_pu above 0"),
        ("StorageUnit", UNIT | {"p_max_pu": [1, -1]}, "StorageUnit p_max_pu below 0"),
        ("StorageUnit", UNIT | {"max_hours": -1}, "StorageUnit max_hours below 0"),
        ("StorageUnit", UNIT | {"state_of_charge_initial": -1}, "charge_initial below 0"),
        ("StorageUnit", UNIT | {"efficiency_store": 1.2}, "efficiency_store above 1"),
        ("StorageUnit", UNIT | {"efficiency_dispatch": 1.2}, "efficiency_dispatch above 1"),
        ("StorageUnit", UNIT | {"efficiency_dispatch": 0}, "efficiency_dispatch of 0 or less"),
        ("StorageUnit", UNIT | {"standing_loss": -0.1}, "StorageUnit standing_loss below 0"),
    ],
    [
        ("Store", {"bus": "B", "standing_loss": 2}, "Store standing_loss above 1"),
        ("Store", {"bus": "B", "e_nom": 1, "e_initial": -1}, "Store e_initial below 0"),
    ],
    [
        ("Store", {"bus": "B", "e_nom": 1, "e_min_pu": 1, "e_max_pu": [0, 0.5]}, "above e_max_pu"),
        ("Store", {"bus": "B", "e_nom": np.inf, "e_min_pu": 0.1}, "or e_max_pu below 0"),
    ],
    [
        ("Link", ENDS | {"p_nom": 1, "p_set": 2}, "Link p_set outside its limits"),
        ("Generator", UNIT | {"p_min_pu": 0.5, "p_max_pu": [1, 0]}, "p_min_pu above p_max_pu"),
        ("Line", {"bus0": "A", "bus1": "A", "x": 1}, "Line from a bus to itself"),
    ],
    [
        ("StorageUnit", UNIT | {"state_of_charge_set": 2}, "charge_set outside its limits"),
        ("Generator", UNIT | {"p_init": 5, "ramp_limit_down": 0.1}, "p_init outside its limits"),
        ("Generator", UNIT | {"marginal_cost_quadratic": -1}, "cost_quadratic below 0"),
    ],
    [
        ("Generator", {"bus": "B", "p_nom": -1}, "Generator p_nom below 0"),
        ("Generator", UNIT | {"ramp_limit_up": -1}, "Generator ramp_limit_up below 0"),
        ("Line", ENDS | {"x": 1, "s_nom": 1, "s_max_pu": -1}, "Line s_max_pu below 0"),
    ],
]


@pytest.mark.parametrize("cases", OUT_OF_RANGE)
@pytest.mark.sweep
def test_a_value_out_of_range_is_refused_by_pypsas_name(cases, followed):
    network = two_towns()
    network.lines["x"] = 1.0
    for n, (kind, given, _) in enumerate(cases):
        network.add(kind, f"odd {n}", **given)
    network, refusals = followed(network)
    for n, (_, _, named) in enumerate(cases):
        assert f"{named} ('odd {n}')" in "".join(refusals)
    assert settled(network).baseline.cost == pytest.approx(optimum(network))


def test_limits_of_a_unit_with_no_size_do_not_matter():
    network = two_towns()
    network.add("StorageUnit", "unbuilt", bus="B", p_min_pu=0.1, efficiency_dispatch=0)
    network.add("Generator", "unbuilt", bus="B", p_min_pu=0.5, p_max_pu=-1)
    assert settled(network).baseline.cost == pytest.approx(80)


@pytest.mark.parametrize("least", [0.5, [0.5, 0.6]])
def test_the_remedy_for_commitment_leaves_no_unit_that_must_run(least, followed):
    network = two_towns()
    network.add("Generator", "coal", bus="B", p_nom=50, p_min_pu=least, committable=True)
    network.add("Link", "cable", **ENDS, p_nom=50, p_min_pu=least, committable=True)
    network.generators.loc["gas", "p_min_pu"] = 0.05
    network, (refusal,) = followed(network)
    assert "committable ('coal'). To clear without, and without its p_min_pu" in refusal
    assert settled(network).baseline.cost == pytest.approx(2 * 20)  # gas keeps its minimum


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (adding("Line", **ENDS, type="string"), "string do"),
        (adding("Load", bus="C", p_set=1), "Load 'odd': bus 'C' is not defined"),
        (lambda n: n.remove("Load", "B"), "one active load"),
    ],
)
def test_mistakes(change, message):
    change(network := two_towns())
    with pytest.raises(InputError, match=message):
        from_pypsa(network)
