// Undo and redo, over copies of the state { preset, design, bids }.

import { same } from "./bids.js";

const LONGEST_HISTORY = 200;

const copyOf = (state) => ({ ...state, bids: structuredClone(state.bids) });

export const sameMarket = (first, second) =>
  first.preset === second.preset && same(first.bids, second.bids);

export class Steps {
  past = [];
  future = [];

  constructor(state) {
    this.present = copyOf(state);
  }

  /** Notes a new state. The edits of one `gesture`, such as a drag, make a single step. */
  record(state, gesture) {
    if (!sameMarket(state, this.present)) {
      if (!gesture || gesture !== this.gesture) this.past.push(this.present);
      this.past = this.past.slice(-LONGEST_HISTORY);
      this.future = [];
      this.gesture = gesture;
      // A gesture that is back where it began leaves nothing to undo.
      if (sameMarket(state, this.past.at(-1))) {
        this.past.pop();
        this.endGesture();
      }
    }
    this.present = copyOf(state);
  }

  endGesture() {
    this.gesture = null;
  }

  /** The state one step back, or the present one if there is none. */
  undo() {
    return this.move(this.past, this.future);
  }

  redo() {
    return this.move(this.future, this.past);
  }

  move(from, to) {
    if (from.length) {
      to.push(this.present);
      this.present = from.pop();
    }
    this.endGesture();
    return copyOf(this.present);
  }
}
