// The frame that every plot shares: a title, a scale up the left side, and labels along the foot.

import { shape } from "./dom.js";
import { amount } from "./words.js";

const MARGIN = { right: 8, top: 20, bottom: 18 }; // pixels
const DIGIT_WIDTH = 7; // pixels, at most

/** At most four round steps that cover zero and all the values. */
export function roundTicks(values) {
  const low = Math.min(0, ...values);
  const high = Math.max(0, ...values);
  const span = high - low > 1e-9 ? high - low : 1;
  const power = 10 ** Math.floor(Math.log10(span / 3));
  const step = [1, 2, 5, 10].map((n) => n * power).find((own) => span / own <= 3.5);
  const first = Math.floor(low / step + 1e-9);
  const last = Math.max(first + 1, Math.ceil(high / step - 1e-9));
  return Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step);
}

/** The unit in which to show so many MW, and its size. */
export const powerUnit = (megawatts) => (megawatts >= 1000 ? ["GW", 1000] : ["MW", 1]);

export const label = (text, x, y, anchor = "start") =>
  shape("text", { x, y, "text-anchor": anchor }, text);

/**
 * Clears a picture and draws its frame, to hold `values` upwards and 0 to `span` across. `marks`
 * are pairs of a place across and its label. Returns the two scales, and the value at the `top`.
 */
export function drawFrame(picture, title, values, span, marks) {
  const width = picture.clientWidth || 160;
  const height = picture.clientHeight || 120;
  const ticks = roundTicks(values);
  const [bottom, top] = [ticks[0], ticks.at(-1)];
  const left = 6 + DIGIT_WIDTH * Math.max(2, ...ticks.map((tick) => amount(tick).length));
  const x = (at) => left + (at / span) * (width - left - MARGIN.right);
  const y = (value) =>
    MARGIN.top + ((top - value) / (top - bottom)) * (height - MARGIN.top - MARGIN.bottom);

  picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
  picture.replaceChildren(
    shape("text", { y: 11, class: "title" }, title),
    ...ticks.flatMap((tick) => [
      shape("path", { d: `M${x(0)},${y(tick)}H${x(span)}`, class: "rule" }),
      label(amount(tick), left - 4, y(tick) + 4, "end"),
    ]),
    ...marks.map(([at, text]) => label(text, x(at), height - 4, at === span ? "end" : "middle")),
  );
  return { x, y, top };
}
