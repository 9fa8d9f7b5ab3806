"""The settlement (step 6 of §4.1) and Table 1: who pays and who is paid, in dollars.

Every design ends in this one ``Outcome``. Its accounts follow the paper, except where a design
gives its own ``bills`` or ``revenues``.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np
import pandas as pd

from flexlib.accounts import LINES
from flexlib.bids import Market
from flexlib.economic_dispatch import Dispatch
from flexlib.inputs.labelled import aligned, shaped_like
from flexlib.inputs.participant import Frozen
from flexlib.inputs.profiles import Array
from flexlib.notes import Note, as_note
from flexlib.tolerances import least_loss, money_tolerance, peak, price_scale


@dataclass(frozen=True, eq=False)
class Outcome(Frozen):
    """What a ``design`` makes of a market, on one bus or on any grid.

    ``baseline`` is the dispatch without flexibility (step 2), and ``interim`` the one that is
    carried out (step 3). ``demand`` is d* (MW), ``flexibility_price`` κ ($/MWh), ``surplus`` S ($),
    and ``cheap`` marks the intervals of 𝒯. With a network, κ and ``cheap`` have a column for each
    bus. A design without a uniform κ has zeros for it.

    ``notes`` says why nothing shifted, when constraints (9) forgo most of the saving, which
    fallback a flexibility price used, and who loses against a promise. Each is a string that also
    has a ``kind``.
    """

    baseline: Dispatch = field(repr=False)
    interim: Dispatch = field(repr=False)
    demand: pd.DataFrame = field(repr=False)
    flexibility_price: pd.Series = field(repr=False)
    surplus: float
    cheap: pd.Series = field(repr=False)
    notes: tuple[Note, ...] = ()
    design: str = "paper"
    _: KW_ONLY
    # Where a design departs from the paper's settlement:
    energy_price: pd.Series | None = field(default=None, repr=False)  # else the baseline price
    bills: pd.Series | None = field(default=None, repr=False)  # else by Definition 4.2
    revenues: pd.Series | None = field(default=None, repr=False)  # else at the interim price
    # For the checks: the design's promises, unless they are the paper's; a way to settle the
    # dispatches again, if the design has one; and problem (1), if it has been solved.
    promises: tuple[str, ...] | None = field(default=None, repr=False)
    formula: Callable[["Outcome"], "Outcome"] | None = field(default=None, repr=False)
    standard: Dispatch | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        """A design may give its tables in any order, since they are read by their labels."""
        demand, price = self.baseline.demand, self.baseline.price
        labels = {"demand": demand.axes, "bills": [demand.columns]}
        labels |= dict.fromkeys(("flexibility_price", "cheap", "energy_price"), price.axes)
        if self.revenues is not None:
            labels["revenues"] = [self.baseline.accounts.seller_index]
        self._set(
            **{name: aligned(axes, getattr(self, name), name) for name, axes in labels.items()}
        )
        notes = [self.notes] if isinstance(self.notes, str) else self.notes
        self._set(notes=tuple(map(as_note, notes)))

    @property
    def market(self) -> Market:
        """The market that was cleared."""
        return self.baseline.market

    @property
    def loads(self) -> pd.DataFrame:
        """A row for each load: its bills in dollars, and ``energy_shifted`` in MWh.

        ``net_bill`` is ``energy_bill`` less ``flexibility_payment``. Under the paper's mechanism
        loads pay the baseline price for energy, and earn κ on their shift (Definition 4.2).
        Where any load bids a cost of shifting, ``shift_cost`` has what each one bears.
        """
        final, baseline = replace(self.interim, demand=self.demand), self.baseline
        price = baseline.price if self.energy_price is None else self.energy_price
        energy_bill = final.bills_at(price).to_numpy()
        if self.bills is None:  # Definition 4.2
            kappa = shaped_like(baseline.price, self.flexibility_price, "flexibility_price")
            payment = baseline.accounts.bills(kappa, self.demand.to_numpy() - self.market.baseline)
        else:
            payment = energy_bill - self.bills.to_numpy()
        columns = {
            "baseline_bill": baseline.bills.to_numpy(),
            "energy_bill": energy_bill,
            "flexibility_payment": payment,
            "net_bill": energy_bill - payment,
            "energy_shifted": final.energy_shifted.to_numpy(),
        }
        if self.market.shift_cost.any():
            columns["shift_cost"] = final.shift_costs.to_numpy()
        return _table(columns, self.demand.columns)

    @property
    def generators(self) -> pd.DataFrame:
        """A row for each generator: ``revenue``, ``cost`` and ``profit`` (3), in dollars.

        Columns that start with ``baseline_`` are before flexibility. Under the paper's mechanism
        generators are then paid the interim price.
        """
        return self._accounts("generators")

    @property
    def storage(self) -> pd.DataFrame:
        """As ``generators``, for each store. Its revenue is net of what it pays to charge."""
        return self._accounts("storage")

    @property
    def links(self) -> pd.DataFrame:
        """As ``generators``, for each link. Its revenue is net of what it pays at its start."""
        return self._accounts("links")

    @property
    def operator(self) -> pd.Series:
        """The ``baseline_rent`` and the ``rent`` that the lines earn the operator, in dollars."""
        lines = sellers_accounts(self, LINES)
        rents = {"baseline_rent": lines["baseline_revenue"].sum(), "rent": lines["revenue"].sum()}
        return pd.Series(rents, name="operator") + 0.0

    @property
    def balance(self) -> float:
        """What the operator collects less what it pays out, in dollars. It includes the rent."""
        return float(self.operator["rent"] + unspent(self))

    @property
    def rebate(self) -> pd.Series:
        """Each load's dollars if the rent is handed back by energy. No bill includes it."""
        energy = self.demand.sum()
        return (self.operator["rent"] * energy / (energy.sum() or 1.0)).rename("rebate")

    @property
    def saving(self) -> float:
        """The fall in cost from the baseline, in dollars, net of any cost of shifting."""
        return self.baseline.cost - self.interim.cost

    @property
    def gains(self) -> pd.Series:
        """Who gets the ``saving``: ``loads``, ``generators``, ``storage`` and ``operator``.

        Where a network has ``links``, they come before the operator.
        """
        gains = {"loads": 0.0, "generators": 0.0, "storage": 0.0}
        gains |= {side: each.sum() for side, each in gains_by_side(self).items()}
        gains["operator"] = self.balance - self.operator["baseline_rent"]
        return pd.Series(gains, name="gain") + 0.0

    @property
    def losers(self) -> pd.DataFrame:
        """A row for each party that is worse off than at the baseline, the worst first.

        It has the ``side``, the ``name`` and the ``loss`` in dollars. A loss counts from a cent.
        That threshold is lower for a party with very little at stake, and higher for a huge one.
        """
        losses = losses_by_side(self)
        rows = [(side, *row) for side, lost in losses.items() for row in lost.items()]
        losers = pd.DataFrame(rows, columns=["side", "name", "loss"]).astype({"loss": float})
        return losers.sort_values("loss", ascending=False, kind="stable", ignore_index=True)

    def table(self) -> pd.DataFrame:
        """Table 1, in dollars. ``change_percent`` is relative to the baseline's magnitude."""
        paid, earned = self.loads.sum(), self.generators.sum()
        rows = {
            "generation_revenue": (earned["baseline_revenue"], earned["revenue"]),
            "generation_cost": (earned["baseline_cost"], earned["cost"]),
            "generation_profit": (earned["baseline_profit"], earned["profit"]),
            "demand_cost": (paid["baseline_bill"], paid["energy_bill"]),
            "demand_utility": (
                -paid["baseline_bill"],
                -paid["net_bill"] - paid.get("shift_cost", 0),
            ),
            "flexibility_payment": (0.0, paid["flexibility_payment"]),
        }
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["baseline", "flexible"])
        size = table["baseline"].abs()
        size = size.where(size > 1e-12 * size.max(), np.nan)  # no percentage of a rounding error
        table["change_percent"] = 100 * (table["flexible"] - table["baseline"]) / size
        return table.rename_axis("total") + 0.0

    def _accounts(self, side: str) -> pd.DataFrame:
        names = self.interim.accounts.sellers.get(side, pd.Index([], name=side))
        return _table(sellers_accounts(self, side), names)


def revenues_by_side(outcome: Outcome) -> dict[str, Array]:
    """Each seller's revenue under the outcome's design."""
    final = outcome.interim.accounts
    if outcome.revenues is None:
        return final.revenues(outcome.interim.price.to_numpy())
    ends = np.cumsum([len(names) for names in final.sellers.values()])
    return dict(zip(final.sellers, np.split(outcome.revenues.to_numpy(), ends[:-1]), strict=True))


def sellers_accounts(outcome: Outcome, side: str) -> dict[str, Array]:
    """The columns of one side's accounts; empty ones if it has no sellers."""
    before, nobody = outcome.baseline.accounts, np.zeros(0)
    stages = {
        "baseline_": (before.revenues(outcome.baseline.price.to_numpy()), before.costs()),
        "": (revenues_by_side(outcome), outcome.interim.accounts.costs()),
    }
    columns: dict[str, Array] = {}
    for stage, (revenues, costs) in stages.items():
        account = _account(revenues.get(side, nobody), costs.get(side, nobody))
        columns |= {stage + name: dollars for name, dollars in account.items()}
    return columns


def gains_by_side(outcome: Outcome) -> dict[str, Array]:
    """What each party gains over the baseline. The lines are the operator's, and are left out."""
    loads = outcome.loads
    saved = loads["baseline_bill"] - loads["net_bill"] - loads.get("shift_cost", 0)
    gains = {"loads": saved.to_numpy()}
    for side in outcome.interim.accounts.sellers:
        if side != LINES:
            columns = sellers_accounts(outcome, side)
            gains[side] = columns["profit"] - columns["baseline_profit"]
    return gains


def losses_by_side(outcome: Outcome) -> dict[str, pd.Series]:
    """For each side that has losers, their losses by name."""
    names, losses = {"loads": outcome.demand.columns, **outcome.interim.accounts.sellers}, {}
    for side, gains in gains_by_side(outcome).items():
        if (lost := gains < -least_losses(outcome, side)).any():
            losses[side] = pd.Series(-gains[lost], names[side][lost])
    return losses


def least_losses(outcome: Outcome, side: str) -> Array:
    """What each party on a side must lose to count as a loser."""
    market = outcome.market
    prices = np.append(outcome.baseline.price, outcome.interim.price)
    # A seller's output is exact only to a share of the whole market's, whatever its own size.
    power = market.baseline.sum(axis=0) if side == "loads" else peak(market) * len(market.index)
    stake = np.maximum(power, 1e-9 * peak(market)) * market.interval_hours * price_scale(prices)
    return least_loss(stake)


def unspent(outcome: Outcome) -> float:
    """What loads pay beyond what sellers and lines earn. Rounding error counts as nothing."""
    earned = sum(revenues.sum() for revenues in revenues_by_side(outcome).values())
    left = float(outcome.loads["net_bill"].sum() - earned)
    is_rounding = abs(left) <= money_tolerance(outcome.market, outcome.baseline.price.to_numpy())
    return 0.0 if is_rounding else left


def accounts(dispatch: Dispatch) -> pd.DataFrame:
    """Each generator's revenue, cost and profit at a dispatch's own prices, in dollars."""
    revenue, cost = dispatch.accounts.revenues(dispatch.price.to_numpy()), dispatch.accounts.costs()
    account = _account(revenue["generators"], cost["generators"])
    return _table(account, dispatch.accounts.sellers["generators"])


def _account(revenue: Array, cost: Array) -> dict[str, Array]:
    return {"revenue": revenue, "cost": cost, "profit": revenue - cost}  # (3)


def _table(columns: dict[str, Array], names: pd.Index) -> pd.DataFrame:
    values = np.column_stack(list(columns.values())) + 0.0  # adding zero turns −0 into 0
    return pd.DataFrame(values, names, list(columns))
