// What a reader types, as a number. Anything that could mean two numbers is refused.

import { Refusal } from "./bids.js";
import { quoted } from "./words.js";

const DECIMAL = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;

/** Whether the reader's own language writes a thousand as 1.000. */
const groupsWithPoints = () => (1e6).toLocaleString(navigator.language).includes(".");

/** A decimal point or a decimal comma will do. `what` names the number in a message. */
export function readNumber(typed, what) {
  const text = typed.trim().replace("−", "-");
  const shown = quoted(text.slice(0, 20));
  if (!text) throw new Refusal(`${what} must be a number, but its box is empty.`);
  if (!DECIMAL.test(text))
    throw new Refusal(`${what} must be a number such as 20.5, not ${shown}.`);

  const mark = text.match(THOUSANDS)?.[1];
  if (mark === "," || (mark === "." && groupsWithPoints())) {
    const small = text.endsWith("0") ? text.replace(/[.,]?0+$/, "") : `${text}0`;
    const advice = `Write ${text.replace(mark, "")} for the large number, or ${small} for the small.`;
    throw new Refusal(`${what} could be read in two ways. ${advice}`);
  }
  return Number(text.replace(",", "."));
}
