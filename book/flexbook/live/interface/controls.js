// The controls: a preset's dials, and a card for each bidder. They write straight into the bids.

import { addBidder, asMarket, isProfile, isShort, LIMITS, SIDES, setIntervals } from "./bids.js";
import { button, element } from "./dom.js";
import { intervalName } from "./words.js";

const MOST_OPEN_CARDS = 8; // with more bidders than this, each card starts folded

/** A slider's range: up to a round number at least half as large again as `largest`. */
function rangeFor(largest) {
  const wish = 1.5 * largest || 1;
  const power = 10 ** Math.floor(Math.log10(wish));
  const max = [1, 2, 5, 10].map((n) => n * power).find((own) => own >= wish);
  return { min: 0, max, step: max / 100 };
}

/** The largest size of each quantity in a preset. */
function largestQuantities(preset) {
  const largest = (table) => Math.max(...table.map((own) => Math.max(...own.map(Math.abs))));
  const { cost, capacity, baseline } = asMarket(preset, preset);
  const load = largest(baseline) || 1;
  return { cost: largest(cost), capacity: largest(capacity), baseline: load, down: load, up: load };
}

/** Where a quantity's number is kept, as an object and its key; `t` picks from a list. */
function slot(bidder, key, t) {
  if (isProfile(bidder[key])) return [bidder[key], "times"];
  return Array.isArray(bidder[key]) ? [bidder[key], t] : [bidder, key];
}

export class Controls {
  /** `changed` is called after every edit of the bids. */
  constructor(changed) {
    this.changed = changed;
    this.dials = element("div", { class: "dials" });
    this.cards = element("div", { class: "cards" });
  }

  /** Builds all controls for a new state. */
  show({ preset, bids }) {
    this.preset = preset;
    this.bids = bids;
    this.largest = largestQuantities(preset);
    const bidders = [...bids.generators, ...bids.loads];
    this.open = new Set(bidders.length <= MOST_OPEN_CARDS ? bidders : []);
    // A dial keeps to its bidder, whatever that is renamed to.
    this.dialled = preset.dials.map(({ side, bidder }) =>
      side ? bids[side].find(({ name }) => name === bidder) : bids,
    );
    this.build();
  }

  build() {
    this.refreshers = [];
    this.dials.replaceChildren(...this.preset.dials.flatMap((dial, k) => this.dial(dial, k)));
    this.cards.replaceChildren(
      ...Object.keys(SIDES).flatMap((side) => this.side(side)),
      ...(isShort(this.preset) ? [this.horizon()] : []),
    );
    this.refresh();
  }

  /** Makes every control show the bids, except the one that the reader is typing in. */
  refresh(except) {
    for (const refresh of this.refreshers) refresh(except);
  }

  edited(source) {
    this.refresh(source);
    this.changed();
  }

  /** After a change in what there is to control. The focus goes to the first of `roles` found. */
  rebuilt(...roles) {
    this.build();
    const found = roles.map((role) => this.cards.querySelector(`[data-role="${role}"]:enabled`));
    found.find(Boolean)?.focus();
    this.changed();
  }

  /** A box to type in and a slider, both for holder[key]. `describe` gives their spoken name. */
  number([holder, key], caption, range, describe) {
    const input = ({ target }) => {
      holder[key] = target.valueAsNumber;
      this.edited(target);
    };
    const box = element("input", { type: "number", step: "any", input });
    const slider = element("input", { type: "range", ...range, input });
    this.refreshers.push((except) => {
      const value = holder[key];
      if (Number.isFinite(value)) {
        slider.min = Math.min(slider.min, Math.floor(value / range.step) * range.step);
        slider.max = Math.max(slider.max, value);
      }
      for (const control of [box, slider]) {
        control.setAttribute("aria-label", describe());
        if (control !== except) control.value = Number.isFinite(value) ? value : "";
      }
    });
    return element("div", { class: "number" }, element("span", {}, caption), box, slider);
  }

  /** A preset's dial, unless its bidder is gone or now has a number for each interval. */
  dial({ label, side, quantity, min, max, step }, position) {
    const holder = this.dialled[position];
    if (side && (!this.bids[side].includes(holder) || Array.isArray(holder[quantity]))) return [];
    return [this.number(slot(holder, quantity), label, { min, max, step }, () => label)];
  }

  quantity(bidder, key, { label, unit }, role) {
    const value = bidder[key];
    const range = rangeFor(isProfile(value) ? 2 : this.largest[key]);
    const control = (caption, t) =>
      this.number(slot(bidder, key, t), caption, range, () =>
        [bidder.name, label, caption].join(", "),
      );
    const when = (t) => intervalName(t, this.preset.hours);
    const controls = Array.isArray(value)
      ? value.map((_, t) => control(when(t), t))
      : [control(isProfile(value) ? "× its profile" : "all the time")];
    controls[0].classList.toggle("constant", typeof value === "number");

    const title = element(
      "div",
      { class: "title" },
      isProfile(value) ? label : `${label} (${unit})`,
    );
    if (isShort(this.preset)) {
      const change = ({ target }) => {
        const now = bidder[key];
        bidder[key] = target.checked ? new Array(this.bids.intervals).fill(now) : Math.max(...now);
        this.rebuilt(role);
      };
      const varies = element("input", { type: "checkbox", "data-role": role, change });
      varies.checked = Array.isArray(value);
      this.refreshers.push(() =>
        varies.setAttribute("aria-label", `${bidder.name}, ${label} varies`),
      );
      title.append(element("label", {}, varies, "varies"));
    }
    return element(
      "div",
      { class: "quantity" },
      title,
      element("div", { class: "cells" }, ...controls),
    );
  }

  card(side, bidder, position) {
    const { kind, quantities } = SIDES[side];
    const summary = element("summary");
    const name = element("input", {
      type: "text",
      "aria-label": `Name of ${kind} ${position + 1}`,
      "data-role": `${side}-${position}`,
      input: () => {
        bidder.name = name.value;
        this.edited(name);
      },
    });
    name.value = bidder.name;
    const remove = button("Remove", () => {
      this.bids[side].splice(position, 1);
      this.rebuilt(`add-${side}`);
    });
    remove.disabled = this.bids[side].length === 1;
    this.refreshers.push(() => {
      summary.textContent = bidder.name.trim() || "(no name)";
      remove.setAttribute("aria-label", `Remove ${bidder.name}`);
    });

    const toggle = () => (card.open ? this.open.add(bidder) : this.open.delete(bidder));
    const card = element(
      "details",
      { class: "bidder", toggle },
      summary,
      ...Object.entries(quantities).map(([key, about]) =>
        this.quantity(bidder, key, about, `${side}-${position}-${key}`),
      ),
      element("div", { class: "actions" }, name, remove),
    );
    card.open = this.open.has(bidder);
    return card;
  }

  side(side) {
    const bidders = this.bids[side];
    const { kind } = SIDES[side];
    const append = () => {
      addBidder(this.bids, side, this.largest);
      this.open.add(bidders.at(-1));
      this.rebuilt(`${side}-${bidders.length - 1}`);
    };
    const full = bidders.length >= LIMITS[side];
    const label = full ? `At most ${LIMITS[side]} ${side}` : `Add a ${kind}`;
    const add = button(label, append, { "data-role": `add-${side}` });
    add.disabled = full;
    return [
      element("p", { class: "heading" }, side),
      ...bidders.map((bidder, position) => this.card(side, bidder, position)),
      element("div", { class: "actions" }, add),
    ];
  }

  horizon() {
    const resize = (label, by, role) => {
      const intervals = this.bids.intervals + by;
      const apply = () => {
        setIntervals(this.bids, intervals);
        this.rebuilt(role, "longer", "shorter");
      };
      const control = button(label, apply, { "data-role": role });
      control.disabled = intervals < 1 || intervals > LIMITS.intervals;
      return control;
    };
    const unit = this.preset.hours === 1 ? "hour" : "interval";
    return element(
      "div",
      { class: "actions" },
      resize(`Add an ${unit}`, 1, "longer"),
      resize(`Drop the last ${unit}`, -1, "shorter"),
    );
  }
}
