"""A safety net for any misreading: the baseline must cost what PyPSA's own dispatch does."""

from typing import Any, NamedTuple

from flexlib.readers.pypsa.table import active

# Each running cost, and the result on which it is paid.
COSTS = (
    ("Generator", "marginal_cost", "p"),
    ("Generator", "marginal_cost_quadratic", "p"),
    ("Link", "marginal_cost", "p0"),
    ("Store", "marginal_cost", "p"),
    ("Store", "marginal_cost_storage", "e"),
    ("StorageUnit", "marginal_cost", "p_dispatch"),
    ("StorageUnit", "marginal_cost_storage", "state_of_charge"),
    ("StorageUnit", "spill_cost", "spill"),
)
# Of all that is spent or earned. An interior-point solver leaves errors of a millionth or so.
AGREEMENT = 1e-5
CAUSES = (
    "Either the network has changed since it was solved, or it was solved with something that it "
    "does not hold, such as losses, a rolling horizon or constraints of your own, or flexlib has "
    "misread it. Do not rely on the results until you know which."
)


class StoredDispatch(NamedTuple):
    """The running ``cost`` of a solved network's dispatch, and the ``gross`` sum of its terms."""

    cost: float
    gross: float

    def note_on(self, baseline_cost: float) -> str | None:
        """What to say if flexlib's baseline costs something else."""
        if abs(baseline_cost - self.cost) <= AGREEMENT * self.gross + 0.005:
            return None
        return (
            f"The baseline costs ${baseline_cost:z,.2f}, but the dispatch that PyPSA stored in the "
            f"network has a running cost of ${self.cost:z,.2f}. {CAUSES}"
        )

    def note_on_refusal(self, refusal: Exception) -> str:
        """What to say if flexlib finds no baseline at all."""
        return (
            f"The network holds a dispatch with a running cost of ${self.cost:z,.2f}, but flexlib "
            f"finds none: {refusal}. {CAUSES}"
        )


def stored_dispatch(network: Any) -> StoredDispatch | None:
    """From PyPSA's own tables, and not from the market made of them. None if it was never solved.

    ``statistics.opex`` will not do: if one result is missing, it leaves out all of that kind.
    """
    if not network.is_solved:
        return None
    hours, terms = network.snapshot_weightings["objective"], []
    for kind, key, result in COSTS:
        component = network.components[kind]
        amount = component.dynamic[result].filter(active(component).index)
        if amount.empty:
            continue
        price = network.get_switchable_as_dense(kind, key)[amount.columns]
        if key == "marginal_cost_quadratic":
            amount = amount**2
        if (mean_on_curves := component.dynamic.get(f"{key}_piecewise_opt")) is not None:
            curved = component.piecewise[key].dropna(how="all", axis=1).columns.unique("name")
            price = mean_on_curves.filter(curved).reindex_like(price).fillna(price)
        terms += (price * amount).mul(hours, axis=0).sum().tolist()
    return StoredDispatch(sum(terms), sum(map(abs, terms)))
