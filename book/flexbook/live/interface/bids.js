// The reader's bids: what they may hold, and the market that they stand for.
//
// Bids are { alpha, intervals, generators, loads }. A bidder has a name and its quantities. Each
// quantity is one number for all intervals, a list with a number for each, or { profile, times }:
// a multiple of a long series that the preset holds.

import { series } from "../mathematics/arrays.js";
import { quoted } from "./words.js";

export const LIMITS = { generators: 12, loads: 40, intervals: 8, name: 40, number: 1e6, alpha: 10 };

export const SIDES = {
  generators: {
    kind: "generator",
    quantities: {
      cost: { label: "offer", unit: "$/MWh", least: -LIMITS.number },
      capacity: { label: "capacity", unit: "MW", least: 0 },
    },
  },
  loads: {
    kind: "load",
    quantities: {
      baseline: { label: "baseline", unit: "MW", least: 0 },
      down: { label: "room down", unit: "MW", least: 0 },
      up: { label: "room up", unit: "MW", least: 0 },
    },
  },
};

/** Bids or an address that the page cannot use. The message is for the reader. */
export class Refusal extends Error {}

export const same = (first, second) => JSON.stringify(first) === JSON.stringify(second);

export const isProfile = (quantity) => quantity?.profile !== undefined;

export function presetBids({ alpha, intervals, generators, loads }) {
  return structuredClone({ alpha, intervals, generators, loads });
}

/** Whether the bids are still the preset's own, apart from what its dials set. */
export function isPreset(bids, preset) {
  const undialled = (own) => {
    const copy = presetBids(own);
    for (const { side, bidder, quantity } of preset.dials) {
      const holder = side ? copy[side].find(({ name }) => name === bidder) : copy;
      if (holder && !Array.isArray(holder[quantity])) holder[quantity] = null;
    }
    return copy;
  };
  return same(undialled(bids), undialled(preset));
}

/** Whether the reader may add and remove intervals, and set a quantity in each. */
export const isShort = (preset) => preset.intervals <= LIMITS.intervals;

export function requireNumber(value, least, most, what) {
  if (typeof value === "number" && least <= value && value <= most) return;
  const [from, to] = [least, most].map((limit) => limit.toLocaleString("en-US"));
  throw new Refusal(`${what} must be a number from ${from} to ${to}.`);
}

function requireQuantity(quantity, least, what, bids, preset) {
  if (isProfile(quantity)) {
    if (typeof quantity.profile !== "string" || !Object.hasOwn(preset.profiles, quantity.profile)) {
      throw new Refusal(`${what} follows a profile that this market does not have.`);
    }
    requireNumber(quantity.times, 0, LIMITS.number, what);
  } else if (Array.isArray(quantity)) {
    if (!isShort(preset) || quantity.length !== bids.intervals) {
      throw new Refusal(`${what} does not fit this market’s ${bids.intervals} intervals.`);
    }
    for (const value of quantity) requireNumber(value, least, LIMITS.number, what);
  } else {
    requireNumber(quantity, least, LIMITS.number, what);
  }
}

/** `others` are the names of the other bidders on this side. */
export function requireName(name, others, side) {
  if (typeof name !== "string" || !name.trim() || name.length > LIMITS.name) {
    throw new Refusal(`Each ${SIDES[side].kind} needs a name of 1 to ${LIMITS.name} characters.`);
  }
  if (others.includes(name)) throw new Refusal(`Two ${side} have the name ${quoted(name)}.`);
}

function requireSide(side, bids, preset) {
  const { quantities } = SIDES[side];
  const bidders = bids[side];
  if (!Array.isArray(bidders) || !bidders.length || bidders.length > LIMITS[side]) {
    throw new Refusal(`A market here has from 1 to ${LIMITS[side]} ${side}.`);
  }
  const names = [];
  for (const bidder of bidders) {
    const name = bidder?.name;
    requireName(name, names, side);
    names.push(name);
    for (const [key, { label, least }] of Object.entries(quantities)) {
      requireQuantity(bidder[key], least, `The ${label} of ${quoted(name)}`, bids, preset);
    }
  }
}

/** Throws a Refusal unless the bids are well formed. They may come from anyone's link. */
export function requireBids(bids, preset) {
  requireNumber(bids.alpha, 0, LIMITS.alpha, "α");
  const { intervals } = bids;
  const [least, most] = isShort(preset)
    ? [1, LIMITS.intervals]
    : [preset.intervals, preset.intervals];
  if (!Number.isInteger(intervals) || intervals < least || intervals > most) {
    const allowed = least === most ? most : `from ${least} to ${most}`;
    throw new Refusal(`This market takes ${allowed} intervals.`);
  }
  for (const side of Object.keys(SIDES)) requireSide(side, bids, preset);
}

/** The market for the mathematics. A load offers α times its room, and never goes below zero. */
export function asMarket(bids, preset) {
  const spread = (quantity) =>
    series(bids.intervals, (t) => {
      if (isProfile(quantity)) return quantity.times * preset.profiles[quantity.profile][t];
      return Array.isArray(quantity) ? quantity[t] : quantity;
    });
  const table = (side, key) => bids[side].map((bidder) => spread(bidder[key]));
  const baseline = table("loads", "baseline");
  const bound = (key, sign) =>
    table("loads", key).map((room, j) =>
      room.map((mw, t) => Math.max(0, baseline[j][t] + sign * bids.alpha * mw)),
    );
  return {
    hours: preset.hours,
    cost: table("generators", "cost"),
    capacity: table("generators", "capacity"),
    baseline,
    lower: bound("down", -1),
    upper: bound("up", 1),
  };
}

/** Adds a bidder with a free name, sized by the `largest` quantities of the preset. */
export function addBidder(bids, side, largest) {
  const taken = new Set(bids[side].map(({ name }) => name));
  let number = bids[side].length + 1;
  while (taken.has(`${SIDES[side].kind} ${number}`)) number++;
  const mw = Number((largest.baseline / 4).toPrecision(1));
  const quantities = {
    generators: { cost: Number((largest.cost / 2).toPrecision(2)), capacity: mw },
    loads: { baseline: mw, down: mw, up: mw },
  };
  bids[side].push({ name: `${SIDES[side].kind} ${number}`, ...quantities[side] });
}

/** Shortens the horizon, or lengthens it with copies of the last interval. */
export function setIntervals(bids, intervals) {
  bids.intervals = intervals;
  for (const bidder of [...bids.generators, ...bids.loads]) {
    for (const [key, values] of Object.entries(bidder)) {
      if (!Array.isArray(values)) continue;
      bidder[key] = Array.from({ length: intervals }, (_, t) => values[t] ?? values.at(-1));
    }
  }
}
