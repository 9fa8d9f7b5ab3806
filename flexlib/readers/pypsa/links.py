"""PyPSA's links between two buses."""

from flexlib.grid.links import Link
from flexlib.readers.pypsa.infinite import cut
from flexlib.readers.pypsa.ranges import limits, narrowed, size_of, to_itself
from flexlib.readers.pypsa.refusal import Unmodelled, dense, leaving_out, refuse
from flexlib.readers.pypsa.table import Table, first_of


def read_links(table: Table, endless: float) -> list[Link]:
    efficiency, cost = table["efficiency"], table["marginal_cost"]
    remedy = leaving_out(table.component, f"{dense(table.component, 'efficiency')}.min() < 0")
    negative = Unmodelled("Link efficiency below 0", table.having(efficiency < 0), remedy)
    refuse([negative, to_itself(table)])
    given = limits(table, size_of(table, "p_nom"), "p_min_pu", "p_max_pu")
    low, high = cut(table, "p_nom", endless, "MW", *narrowed(table, given, "p_set"))
    gains_backwards = (low < 0) & ((efficiency < 1) | (cost > 0))
    if len(names := table.having(gains_backwards)):
        table.tell(
            "As in PyPSA, a link that runs backwards gains its losses and earns its cost: "
            f"{first_of(names)}. For losses or costs both ways, use one link for each way."
        )
    return [
        Link(start, end, high[n], name=name, minimum=low[n], efficiency=efficiency[n], cost=cost[n])
        for n, (name, start, end) in enumerate(table.static[["bus0", "bus1"]].itertuples())
    ]
