// The state { preset, design, bids } in the fragment of the page's address, as in
// #check=1x2y3z&market=counterexample&design=rounds&alpha=0.4
//
// Only what differs from the preset is written. Bidders are a JSON list, in which a whole number
// stands for the preset's own bidder at that position. Readers share these addresses, so a preset
// keeps its key and the order of its bidders.
//
// The check comes first, so that it is still there when the end has been cut off. An address with
// none is taken as it stands, since earlier releases wrote none.

import { presetBids, Refusal, requireBids, SIDES, same } from "./bids.js";
import { DESIGNS, quoted } from "./words.js";

export const LONGEST_ADDRESS = 20000; // characters

export const presetState = (preset) => ({
  preset,
  design: preset.design,
  bids: presetBids(preset),
});

// Links to the sections of the released page open the presets that took their place.
const SECTIONS = new Map([
  ["#one-load-two-hours", "#market=counterexample"],
  ["#the-caiso-day", "#market=caiso"],
]);

export const currentFragment = () => SECTIONS.get(location.hash) ?? location.hash;

export const holdsMarket = (fragment) => /^#(check|market)=/.test(fragment);

/** The 32-bit FNV-1a hash of the decoded fields, so that it survives another way of escaping. */
function checksum(fields) {
  let hash = 0x811c9dc5;
  for (const letter of JSON.stringify([...fields])) {
    hash = Math.imul(hash ^ letter.codePointAt(0), 0x01000193);
  }
  return (hash >>> 0).toString(36);
}

function requireWhole(fields) {
  const check = fields.get("check");
  fields.delete("check");
  if (check !== null && check !== checksum(fields)) {
    throw new Refusal("It has been cut short or changed. Ask for the whole link.");
  }
}

function requireShort(fragment) {
  if (fragment.length <= LONGEST_ADDRESS) return;
  const most = LONGEST_ADDRESS.toLocaleString("en-US");
  throw new Refusal(`An address holds a market of at most ${most} characters.`);
}

export function asFragment({ preset, design, bids }) {
  const fields = new URLSearchParams({ market: preset.key });
  if (design !== preset.design) fields.set("design", design);
  for (const [key, value] of Object.entries(bids)) {
    if (same(value, preset[key])) continue;
    const brief = (bidder) => {
      const position = preset[key].findIndex((own) => same(own, bidder));
      return position < 0 ? bidder : position;
    };
    fields.set(key, JSON.stringify(Array.isArray(value) ? value.map(brief) : value));
  }
  const fragment = [...fields].length > 1 ? `#check=${checksum(fields)}&${fields}` : `#${fields}`;
  requireShort(fragment);
  return fragment;
}

function parsed(key, text) {
  try {
    return JSON.parse(text);
  } catch {
    throw new Refusal(`Its part ${quoted(key)} is cut short or mistyped.`);
  }
}

/** A bidder in full, and with nothing but its name and quantities. */
function restored(entry, side, preset) {
  const bidder = Number.isInteger(entry) ? preset[side][entry] : entry;
  const keys = ["name", ...Object.keys(SIDES[side].quantities)];
  return Object.fromEntries(keys.map((key) => [key, structuredClone(bidder?.[key])]));
}

export function fromFragment(fragment, presets) {
  requireShort(fragment);
  const fields = new URLSearchParams(fragment.slice(1));
  requireWhole(fields);
  const shown = (text) => quoted(text.slice(0, 40));
  const preset = presets.find(({ key }) => key === fields.get("market"));
  if (!preset) throw new Refusal(`There is no market called ${shown(fields.get("market"))}.`);

  const state = presetState(preset);
  for (const [key, text] of fields) {
    if (key === "market") continue;
    if (key === "design") {
      if (!Object.hasOwn(DESIGNS, text)) throw new Refusal(`There is no design ${shown(text)}.`);
      state.design = text;
    } else if (Object.hasOwn(state.bids, key)) {
      const value = parsed(key, text);
      const listsBidders = Object.hasOwn(SIDES, key) && Array.isArray(value);
      state.bids[key] = listsBidders ? value.map((entry) => restored(entry, key, preset)) : value;
    } else {
      throw new Refusal(`It has an unknown part ${shown(key)}.`);
    }
  }
  requireBids(state.bids, preset);
  return state;
}
