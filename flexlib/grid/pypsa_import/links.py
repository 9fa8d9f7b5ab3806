"""PyPSA's links between two buses."""

from flexlib.grid.links import Link
from flexlib.grid.pypsa_import.infinite import finite_size
from flexlib.grid.pypsa_import.table import Table, first_of


def read_links(table: Table, endless: float) -> list[Link]:
    size = finite_size(table, "p_nom", endless)
    low, high = table.between(table.limit("p_min_pu", size), table.limit("p_max_pu", size), "p_set")
    efficiency, cost = table["efficiency"], table["marginal_cost"]
    gains_backwards = (low < 0) & ((efficiency < 1) | (cost > 0))
    if len(names := table.names[gains_backwards.any(axis=1)]):
        table.tell(
            "As in PyPSA, a link that runs backwards gains its losses and earns its cost: "
            f"{first_of(names)}. For losses or costs both ways, use one link for each way."
        )
    return [
        Link(start, end, high[n], name=name, minimum=low[n], efficiency=efficiency[n], cost=cost[n])
        for n, (name, start, end) in enumerate(table.static[["bus0", "bus1"]].itertuples())
    ]
