// Prices as whole numbers of millionths, as the engine has them. Only drawing uses floats.
export const SCALE = 1_000_000n;
const NOTHING = "–";
const LANGUAGE = document.documentElement.lang || "en-GB";
const [GROUP, MARK] = new Intl.NumberFormat(LANGUAGE).formatToParts(10_000.5).filter(({ type }) => ["group", "decimal"].includes(type)).map(({ value }) => value);
const GROUPED = /^[1-9]\d{0,2}(\.\d{3})+$/;

// What a person typed, with a decimal point. As in portal/language/typed.py, a price such as 1.500 is never guessed.
export function plainPrice(text) {
  const [whole, ...decimals] = text.trim().split(",");
  if (MARK === "." || decimals.length > 1) return text;
  if (decimals.length) return `${plainQuantity(whole)}.${decimals[0]}`;
  return GROUPED.test(whole) && whole.split(".").length === 2 ? null : plainQuantity(whole);
}

export const plainQuantity = (text) => (MARK === "," && GROUPED.test(text.trim()) ? text.replaceAll(".", "") : text).trim();
export const toType = (price) => (price ?? "").replace(".", MARK);

// Null for anything but a plain decimal.
export function toUnits(text) {
  const [, whole, decimals = ""] = /^(\d{1,15})(?:\.(\d{0,6}))?$/.exec(String(text ?? "").trim()) ?? [];
  return whole === undefined ? null : BigInt(whole + decimals.padEnd(6, "0"));
}

export function toText(units) {
  return `${units / SCALE}.${String(units % SCALE).padStart(6, "0").replace(/0{1,4}$/, "")}`;
}

// With two decimals, rounded half up.
export function toCents(units, divisor = 1n) {
  const cent = 10_000n * divisor;
  return toText(((2n * units + cent) / (2n * cent)) * 10_000n);
}

export function figure(value) {
  if (value === null || value === undefined) return NOTHING;
  if (Array.isArray(value)) return value.map(figure).join(" – ");
  const [whole, decimals] = String(value).split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, GROUP) + (decimals ? MARK + decimals : "");
}

// The next valid price above or below. `ticks` is a book message's.
export function stepPrice(price, direction, ticks) {
  const from = direction > 0 ? price : price - 1n;
  const tick = toUnits((ticks.findLast(([floor]) => toUnits(floor) <= from) ?? ticks[0])[1]);
  const next = (from / tick) * tick + (direction > 0 ? tick : 0n);
  return next > 0n ? next : tick;
}
