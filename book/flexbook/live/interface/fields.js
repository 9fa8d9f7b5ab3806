// A box to type in, and a slider. Neither ever writes a value that the reader did not mean.
//
// Both show a field: { owner, key, describe, get, set }. `get` and `set` reach its value in the
// bids, `describe` gives its spoken name, and `key` tells it from the other fields of its `owner`.

import { Refusal } from "./bids.js";
import { element } from "./dom.js";

const LEAST_DRAG = 8; // pixels that a finger must move before its direction is clear

/** What was typed and refused. It stays in its box, and out of the bids, until it is mended. */
export class Faults {
  byOwner = new WeakMap();

  of({ owner, key }) {
    return this.byOwner.get(owner)?.[key];
  }

  set({ owner, key }, fault) {
    this.byOwner.set(owner, { ...this.byOwner.get(owner), [key]: fault });
  }
}

/** `read` turns the text into a value, or throws a Refusal. `edited` is told of every keystroke. */
export function textBox(field, read, faults, edited, attributes) {
  let before; // the value at the first keystroke, so that "1/2" does not leave a 1 behind
  const input = () => {
    before ??= field.get();
    try {
      field.set(read(box.value));
      faults.set(field, undefined);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      field.set(before);
      faults.set(field, { text: box.value, message: error.message });
    }
    edited(box);
  };
  const refresh = () => {
    const fault = faults.of(field);
    box.setAttribute("aria-label", field.describe());
    box.setAttribute("aria-invalid", Boolean(fault));
    box.title = fault?.message ?? "";
    if (before === undefined) box.value = fault?.text ?? field.get();
  };
  const settle = () => {
    before = undefined;
    refresh(); // "20,5" now shows as 20.5
  };
  // To type over the whole text is to start a new entry, and to keep the last one.
  const beforeinput = () => {
    if (box.selectionEnd - box.selectionStart === box.value.length) before = undefined;
  };
  const events = { beforeinput, input, change: settle, blur: settle };
  const box = element("input", { type: "text", ...events, ...attributes });
  return { node: box, refresh, settle };
}

/**
 * Browsers move a slider as soon as a finger lands on it, even if the finger goes on to scroll.
 * So under a finger, `accept` waits for a sideways drag, and `undo` puts the thumb back otherwise.
 */
function ignoreScrolling(slider, accept, undo) {
  let finger = null;
  slider.addEventListener("pointerdown", ({ pointerType, clientX, clientY }) => {
    finger = pointerType === "touch" ? { clientX, clientY, drags: null } : null;
  });
  const decide = ({ touches: [now] }) => {
    if (!finger || finger.drags !== null) return;
    const [across, down] = ["clientX", "clientY"].map((key) => Math.abs(now[key] - finger[key]));
    if (Math.max(across, down) >= LEAST_DRAG) finger.drags = across > down;
    if (finger.drags) accept();
  };
  const lift = () => {
    finger = null;
    requestAnimationFrame(undo);
  };
  slider.addEventListener("touchmove", decide, { passive: true });
  slider.addEventListener("touchend", lift);
  slider.addEventListener("touchcancel", lift);
  slider.addEventListener("wheel", () => slider.blur(), { passive: true });
  slider.addEventListener("input", () => (!finger || finger.drags ? accept() : undo()));
}

/** `rangeOf` gives { min, max, step } for a value. The range never changes during a drag. */
export function sliderFor(field, rangeOf, faults, edited) {
  let dragging = false;
  const refresh = () => {
    slider.setAttribute("aria-label", field.describe());
    if (!dragging) Object.assign(slider, rangeOf(field.get()));
    slider.value = field.get();
  };
  const accept = () => {
    dragging = true;
    field.set(slider.valueAsNumber);
    faults.set(field, undefined);
    edited(slider);
  };
  const release = () => {
    dragging = false;
    refresh();
  };
  const slider = element("input", { type: "range", change: release, blur: release });
  ignoreScrolling(slider, accept, release);
  return { node: slider, refresh };
}
