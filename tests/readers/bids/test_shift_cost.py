"""The loads' optional column of what shifting costs them."""

import pandas as pd
import pytest

from flexlib import InputError
from flexlib.readers import read_market

UNITS = ["generator,cost,capacity", "gas,20,9"]


def loads(header="shift_cost", fleet=("2.5", "2.5"), title=()):
    rows = [f"{hour}:00,fleet,1,0,2,{cost}" for hour, cost in enumerate(fleet)]
    return [*title, f"time,load,baseline,lower,upper,{header}", *rows, ",homes,3,,,"]


@pytest.fixture
def costs(save):
    def read(lines, as_frame=False):
        path = save(lines, "loads.csv")
        market = read_market(save(UNITS, "units.csv"), pd.read_csv(path) if as_frame else path)
        return {load.name: load.shift_cost for load in market.loads}

    return read


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize("header", ["shift_cost", "Shift cost ($/MWh)", "Cost of shifting"])
def test_each_load_has_its_cost_and_a_blank_is_none(header, as_frame, costs):
    assert costs(loads(header), as_frame) == {"fleet": 2.5, "homes": 0}


def test_a_cost_as_a_spreadsheet_saves_it(costs):
    saved = [line.replace(",", ";") for line in loads(fleet=("$2.5", "2.50"))]
    assert costs([line.replace(".", ",") for line in saved]) == {"fleet": 2.5, "homes": 0}


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (loads(fleet=("2.5", "3")), "line 3: load 'fleet' has the shift_cost 3, but 2.5 on line 2"),
        (loads(fleet=("2.5", "")), "has the shift_cost 0, but 2.5 on line 2.*a blank is 0"),
        (loads(fleet=("-1", "-1")), "'fleet'.*-1"),
        (loads(fleet=("2.5", "low")), "needs a finite number for its shift_cost at 1:00"),
        (loads("shift_cost (ct/kWh)"), "wrong unit"),
        (loads(title=["Costs in cents"]), r"say so in the header: 'shift_cost \(\$/MWh\)'"),
        (loads("shift_cots"), "Is it 'shift_cost'"),
    ],
)
def test_a_cost_that_cannot_be_used_is_refused(lines, cause, costs):
    with pytest.raises(InputError, match=cause):
        costs(lines)
