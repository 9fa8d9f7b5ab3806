// What happened under one design, in a sentence or two.

import { minus, sum } from "../mathematics/arrays.js";
import { movers } from "../mathematics/dispatch.js";
import { dollars, during, percent, quoted, unitPrice } from "./words.js";

const largestAt = (values) => values.indexOf(Math.max(...values));

/** The dollars below which a gain or a saving is rounding error. */
export function noise({ bills }) {
  return 1e-7 * (sum(bills.map(Math.abs)) || 1);
}

/** The positions of the loads that pay more than at the baseline. */
export const losers = ({ loses }) => [...loses.keys()].filter((j) => loses[j]);

/** The first of some loads by name, and the others by number. */
function named(loads, first, count) {
  const others = count === 2 ? " and one other load" : ` and ${count - 1} other loads`;
  return quoted(loads[first].name) + (count > 1 ? others : "");
}

function standardStory({ bids, market, baseline, outcome }) {
  const losing = losers(outcome);
  if (losing.length) {
    // A load's own shift never costs it at the new prices, so a price rose on its baseline.
    const worst = largestAt(outcome.loadGains.map((gained) => -gained));
    const rise = minus(outcome.price, baseline.price);
    const t = largestAt(rise.map((step, at) => step * market.baseline[worst][at]));
    const loss = dollars(-sum(losing.map((j) => outcome.loadGains[j])));
    const verb = losing.length > 1 ? "lose" : "loses";
    const [from, to] = [baseline, outcome].map(({ price }) => unitPrice(price[t]));
    return `${named(bids.loads, worst, losing.length)} ${verb} ${loss}: the offer to shift lifts the price ${during(t, market.hours)} from ${from} to ${to}, on all the energy bought then.`;
  }
  const riding = [...bids.loads.keys()].filter(
    (j) => outcome.moved[j] < 1e-9 && outcome.loadGains[j] > noise(baseline),
  );
  if (!riding.length) return "No load loses.";
  const gained = dollars(sum(riding.map((j) => outcome.loadGains[j])));
  const verb = riding.length > 1 ? "gain" : "gains";
  return `No load loses, but ${named(bids.loads, riding[0], riding.length)} ${verb} ${gained} without moving, since prices fall for all.`;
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
  if (outcome.saving < onOffer - noise(baseline)) {
    return `That is ${percent(outcome.saving / onOffer)} of what the other designs save: demand may rise only into output that is spare at the lowest price. No load loses.`;
  }
  const gained = `No load loses, and those that move gain ${dollars(sum(outcome.loadGains))}.`;
  const lost = -sum(outcome.generatorGains);
  if (lost <= noise(baseline)) return gained;
  return `${gained} Generators’ profit falls by ${dollars(lost)}, since prices fall.`;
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
