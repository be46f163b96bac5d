// The chart of price and volume. It reads the history once, then adds each trade from the tape.
import { drawEmpty, endLabels, frameOf, levels, scale, shape } from "./plot.js";

const ON_THE_BOOK = ["continuous", "auction", "closing_price"];
const VOLUME_SHARE = 0.25;
const DAY = new Intl.DateTimeFormat(document.documentElement.lang, { dateStyle: "medium", timeZone: "UTC" });
const svg = document.getElementById("chart");
let history = null;
let latest = null;
let range = "today";
let isLoading = false;

async function load() {
  isLoading = true;
  const asOf = latest;
  history = await fetch(svg.dataset.url).then((response) => (response.ok ? response.json() : null), () => null);
  isLoading = false;
  if (history && latest !== asOf) addTrades(latest);
  draw();
}

// Says whether the history now agrees with the book's own total, which it does not after a gap or a cancellation.
function addTrades(book) {
  const trades = book.trades.filter(({ id, kind }) => id > history.last_trade && ON_THE_BOOK.includes(kind));
  for (const { id, at, price, qty } of trades.toReversed()) {
    const minute = `${at.slice(0, 17)}00${at.slice(-6)}`;
    if (minute.slice(0, 10) === history.day) {
      if (history.today.at(-1)?.[0] !== minute) history.today.push([minute, price, 0]);
      Object.assign(history.today.at(-1), { 1: price, 2: history.today.at(-1)[2] + qty });
    }
    history.last_trade = id;
  }
  const [last, volume] = [history.today.at(-1)?.[1], history.today.reduce((sum, point) => sum + point[2], 0)];
  return volume === book.volume && (!last || last === book.last_price);
}

function draw() {
  const points = history?.[range] ?? [];
  if (!points.length) return drawEmpty(svg);
  const frame = frameOf(svg);
  const byPrice = points.map((point) => point[1]).concat(latest.reference_price ?? []).sort((a, b) => a - b);
  const times = points.map(([at]) => Date.parse(at));
  const slots = (times.at(-1) - times[0]) / (range === "today" ? 60e3 : 864e5) + 1;
  const bar = Math.max(1, Math.min(10, (0.7 * (frame.right - frame.left)) / slots));
  const floor = frame.bottom - (frame.bottom - frame.top) * VOLUME_SHARE;
  const x = scale(times[0], times.at(-1), frame.left + bar, frame.right - bar);
  const y = scale(Number(byPrice[0]), Number(byPrice.at(-1)), floor - 6, frame.top);
  const height = scale(0, Math.max(1, ...points.map((point) => point[2])), 0, frame.bottom - floor);
  const label = ([at]) => (range === "today" ? at.slice(11, 16) : DAY.format(Date.parse(at)));
  const last = points.at(-1)[1];
  svg.replaceChildren(
    ...levels([[last, "mark"], [byPrice.at(-1)], [byPrice[0]], [latest.reference_price ?? last]], y, frame),
    ...points.map(([, , qty], index) => shape("rect", { x: x(times[index]) - bar / 2, y: frame.bottom - height(qty), width: bar, height: height(qty) })),
    shape("polyline", { points: points.map(([, price], index) => `${x(times[index])},${y(price)}`).join(" "), class: "price" }),
    shape("circle", { cx: x(times.at(-1)), cy: y(last), r: 3 }),
    ...endLabels(label(points[0]), label(points.at(-1)), frame),
  );
}

export function followChart(book) {
  const hasChanged = ["volume", "last_price", "phase"].some((name) => book[name] !== latest?.[name]);
  const hasClosed = book.phase === "closed" && latest?.phase !== "closed";
  latest = book;
  if (isLoading || (history && !hasChanged)) return;
  if (history && !hasClosed && addTrades(book)) draw();
  else load();
}

export function showRange(name) {
  range = name;
  draw();
}

new ResizeObserver(draw).observe(svg);
