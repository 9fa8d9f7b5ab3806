"""A note for intervals that a shift empties, where the rule for prices can decide who is paid.

With nothing running, no offer holds the price up. The least optimal price then falls to what the
loads pay elsewhere, although the first MW would still cost as much as before.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flexlib.buses import by_place
from flexlib.economic_dispatch import Dispatch
from flexlib.errors import some
from flexlib.money import money, per_mwh
from flexlib.notes import Note, NoteKind
from flexlib.settlement import Outcome
from flexlib.tolerances import money_tolerance, power_tolerance, price_tolerance


def note_on_emptied(outcome: Outcome, settle: Callable[[Dispatch], Outcome]) -> tuple[Note, ...]:
    """A note if the cheapest offer, as the price of each emptied interval, would change a bill.

    ``settle`` gives the design's outcome for the same dispatch at other prices.
    """
    market, final = outcome.market, outcome.interim
    nothing = power_tolerance(market)
    emptied = (market.baseline.sum(axis=1) > nothing) & (
        final.demand.to_numpy().sum(axis=1) + final.generation.to_numpy().sum(axis=1) <= nothing
    )
    price = by_place(final.price)
    offer = np.where(market.capacity > 0, market.cost, np.inf).min(axis=1)
    below = emptied & np.isfinite(offer) & (price.min(axis=1) < offer - price_tolerance(price))
    if not below.any():
        return ()

    at_offer = final.price.clip(lower=np.where(below, offer, -np.inf), axis=0)
    other = settle(replace(final, price=at_offer))
    cheaper = outcome.loads["net_bill"] - other.loads["net_bill"]
    earned = other.generators["revenue"] - outcome.generators["revenue"]
    noise = money_tolerance(market, at_offer.to_numpy())
    currency, unit = market.currency, per_mwh(market.currency)
    if abs(total := cheaper.sum()) > noise:
        effect = (
            f"the loads would pay {money(abs(total), currency)} {'less' if total > 0 else 'more'}"
        )
    elif (moved := max(cheaper.abs().sum() / 2, earned.abs().sum())) > noise:
        effect = f"{money(moved, currency)} would change hands"
    else:
        return ()

    first, count = int(np.argmax(below)), int(below.sum())
    where = "interval" if count == 1 else "intervals"
    text = (
        f"The shift empties {where} {some(market.index[below], 3)}, so no offer sets the price. "
        f"The rule gives {price[first].min():g} {unit}{'' if count == 1 else ' in the first'}, "
        f"where the cheapest offer is {offer[first]:g} {unit}. At the cheapest offer, {effect}."
    )
    return (Note(text, NoteKind.EMPTIED_INTERVAL),)
