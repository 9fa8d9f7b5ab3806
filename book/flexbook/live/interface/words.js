// Numbers, times and names as the page writes them.

export const DESIGNS = {
  standard: "Standard market",
  paper: "Paper’s mechanism",
  "two-settlement": "Two-settlement",
  rounds: "16 rounds",
};

const formats = (digits) => new Intl.NumberFormat("en-US", digits);
const WHOLE = formats({ maximumFractionDigits: 0 });
const CENTS = formats({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const BRIEF = formats({ maximumFractionDigits: 3 });
const PRICE = formats({ minimumFractionDigits: 2, maximumFractionDigits: 3 });
const PERCENT = formats({ style: "percent", maximumFractionDigits: 1 });

/** Rounding error must not show as a minus sign, or tip a half either way. */
function signed(format, value, unit = "", plus = "") {
  const digits = format.format(Number(Math.abs(value).toPrecision(10)));
  if (!/[1-9]/.test(digits)) return `${unit}${digits}`;
  return `${value < 0 ? "−" : plus}${unit}${digits}`;
}

/** Sums that stand side by side show cents unless their `scale` is in the thousands. */
const money = (scale) => (Math.abs(scale) < 1000 ? CENTS : WHOLE);

export const dollars = (value, scale = value) => signed(money(scale), value, "$");
export const gain = (value, scale) => signed(money(scale), value, "$", "+");
export const amount = (value) => signed(Math.abs(value) < 1000 ? BRIEF : WHOLE, value);
export const unitPrice = (value) => signed(Number.isInteger(value) ? WHOLE : PRICE, value, "$");
export const percent = (share) => signed(PERCENT, share);
export const quoted = (name) => `“${name}”`;

/** "hour 2", or for shorter intervals the time since the start, as "13:05". */
export function intervalName(t, hours) {
  if (hours === 1) return `hour ${t + 1}`;
  const minutes = Math.round(t * hours * 60);
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
}

export const during = (t, hours) => `${hours === 1 ? "in" : "at"} ${intervalName(t, hours)}`;
