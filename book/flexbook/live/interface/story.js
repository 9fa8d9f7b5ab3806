// What happened under one design, in a few sentences.

import { clip, minus, sum, totals } from "../mathematics/arrays.js";
import { movers } from "../mathematics/dispatch.js";
import { amount, dollars, during, percent, quoted, unitPrice } from "./words.js";

const largestAt = (values) => values.indexOf(Math.max(...values));

/** The dollars below which a gain or a saving is rounding error. */
export function noise({ bills }) {
  return 1e-7 * (sum(bills.map(Math.abs)) || 1);
}

/** The positions of the loads that pay more than at the baseline. */
export const losers = ({ loses }) => [...loses.keys()].filter((j) => loses[j]);

const lossOf = (outcome) => -sum(losers(outcome).map((j) => outcome.loadGains[j]));

/** The first of some loads by name, and the others by number. */
function named(loads, first, count) {
  const others = count === 2 ? " and one other load" : ` and ${count - 1} other loads`;
  return quoted(loads[first].name) + (count > 1 ? others : "");
}

/** Where a change in price matters most to a load that keeps to its baseline, and what it is. */
function priceChange({ market, baseline, outcome }, load, sign) {
  const change = minus(outcome.price, baseline.price);
  const t = largestAt(change.map((step, at) => sign * step * market.baseline[load][at]));
  const [from, to] = [baseline, outcome].map(({ price }) => unitPrice(price[t]));
  return { t, when: during(t, market.hours), from, to };
}

/** A price is the offer of a generator that runs, or else it comes from another interval. */
function setterOfPrice({ bids, market, outcome }, t) {
  const sets = (cost, i) => cost[t] === outcome.price[t] && outcome.generation[i][t] > 1e-9;
  const setter = market.cost.findIndex(sets);
  if (setter < 0) return "Loads would move still more, so they bid the price up";
  return `So ${quoted(bids.generators[setter].name)} must run, and the price goes`;
}

function standardStory(scene) {
  const { bids, baseline, outcome } = scene;
  const losing = losers(outcome);
  if (losing.length) {
    // A load's own shift never costs it at the new prices, so a price rose on its baseline.
    const worst = largestAt(outcome.loadGains.map((gained) => -gained));
    const { t, when, from, to } = priceChange(scene, worst, 1);
    const loss = dollars(lossOf(outcome));
    const verb = losing.length > 1 ? "lose" : "loses";
    return `But ${named(bids.loads, worst, losing.length)} ${verb} ${loss}. The cheapest output ${when} is used up. ${setterOfPrice(scene, t)} from ${from} to ${to} for everyone.`;
  }
  const riding = [...bids.loads.keys()].filter(
    (j) => outcome.moved[j] < 1e-9 && outcome.loadGains[j] > noise(baseline),
  );
  if (!riding.length) return "No load loses.";
  const gained = dollars(sum(riding.map((j) => outcome.loadGains[j])));
  const verb = riding.length > 1 ? "gain" : "gains";
  const { when, from, to } = priceChange(scene, riding[0], -1);
  const rise = priceChange(scene, riding[0], 1);
  const fall = `from ${from} to ${to} ${when}`;
  const why =
    outcome.price[rise.t] > baseline.price[rise.t]
      ? `A rise in price ${rise.when} is outweighed by falls, such as ${fall}.`
      : `The price falls ${fall}.`;
  return `No load loses, but ${named(bids.loads, riding[0], riding.length)} ${verb} ${gained} without moving. ${why}`;
}

function obstacle({ cheap, spare }) {
  if (cheap.every(Boolean)) return "every interval has the same baseline price";
  if (!sum(spare)) return "no output is spare at the lowest baseline price";
  return "no load can move from a dearer interval into spare output at the lowest price";
}

function paperStory({ baseline, outcome, onOffer }) {
  if (outcome.saving <= noise(baseline)) {
    if (onOffer <= noise(baseline)) return "No load loses.";
    return `The other designs save ${dollars(onOffer)}, but here ${obstacle(outcome)}.`;
  }
  const paid =
    outcome.surplus > noise(baseline)
      ? `, and those that move share a surplus of ${dollars(outcome.surplus)}`
      : "";
  const protects = `Demand may rise only to the cap, so no price rises. No load loses${paid}.`;
  if (outcome.saving >= onOffer - noise(baseline)) return protects;
  return `That is ${percent(outcome.saving / onOffer)} of what the other designs save. ${protects}`;
}

function twoSettlementStory({ baseline, outcome }) {
  if (outcome.saving <= noise(baseline)) return "Nobody loses.";
  const gained = sum(outcome.loadGains);
  if (gained <= noise(baseline)) {
    return "Nobody loses, but the loads gain nothing: their shift levels the prices at which it is paid. Generators keep the saving.";
  }
  return `Nobody loses. The shift is paid at the prices that remain after it, which gives the loads ${percent(gained / outcome.saving)} of the saving.`;
}

function roundsStory({ baseline, outcome }) {
  if (outcome.saving <= noise(baseline)) return "Nobody loses.";
  const share = percent(sum(outcome.loadGains) / outcome.saving);
  return `Nobody loses. Each sixteenth of the room is paid at its own round’s prices, which gives the loads ${share} of the saving.`;
}

const STORIES = {
  standard: standardStory,
  paper: paperStory,
  "two-settlement": twoSettlementStory,
  rounds: roundsStory,
};

export function story({ bids, design }, market, { baseline, outcomes }) {
  const outcome = outcomes[design];
  if (!movers(market).length) {
    return "No load offers to move both down and up, so every design gives the baseline.";
  }
  const saves = outcome.saving > noise(baseline);
  const opening = saves ? `Shifting saves ${dollars(outcome.saving)}.` : "Nothing is saved.";
  const onOffer = outcomes.standard.saving;
  return `${opening} ${STORIES[design]({ bids, market, baseline, outcome, onOffer })}`;
}

/** How much is spare at the lowest price, and how much of that the shift uses. */
function spareOutput(market, baseline, outcome, { spare }) {
  const shift = minus(totals(outcome.demand), totals(market.baseline));
  const used = spare.map((mw, t) => clip(shift[t], 0, mw));
  const [all, taken] = [spare, used].map((mw) => amount(sum(mw) * market.hours));
  const lowest = unitPrice(Math.min(...baseline.price));
  const moved = amount(sum(outcome.moved));
  return `Without a shift, the spare output at the lowest price of ${lowest} is ${all} MWh. The loads move ${moved} MWh, and use ${taken} MWh of what is spare.`;
}

/** Under the mechanism, the bill of the load that moves most, term by term. */
function billOfTheMover({ loads }, baseline, { moved, energyBills, bills, surplus }) {
  const j = largestAt(moved);
  if (moved[j] < 1e-9) return "";
  const [usual, energy, bill] = [baseline.bills[j], energyBills[j], bills[j]];
  const shown = (money) => dollars(money, usual);
  const reward =
    surplus > noise(baseline)
      ? `Generators get the lower new prices, which leaves a surplus. κ pays it out, at both ends of a shift: it is positive where demand rises, and negative where it falls. The load earns ${shown(energy - bill)}, so its bill is ${shown(bill)}.`
      : "No price falls, so there is no surplus, and κ is zero.";
  return ` Loads still pay the baseline prices. At those, the shift takes the energy bill of ${quoted(loads[j].name)} from ${shown(usual)} to ${shown(energy)}. ${reward}`;
}

/** If some loads lose and others gain, the table shows only what is left over. */
function netOfLosses(outcome, baseline) {
  const gained = sum(outcome.loadGains.filter((own) => own > noise(baseline)));
  const lost = lossOf(outcome);
  if (!gained || !lost) return "";
  return ` Some loads gain ${dollars(gained)} and others lose ${dollars(lost)}, so the first table shows the difference.`;
}

/** The arithmetic behind the story. */
export function working({ bids, design }, market, { baseline, outcomes }) {
  const spare = spareOutput(market, baseline, outcomes[design], outcomes.paper);
  if (design === "paper") return spare + billOfTheMover(bids, baseline, outcomes.paper);
  return spare + netOfLosses(outcomes[design], baseline);
}
