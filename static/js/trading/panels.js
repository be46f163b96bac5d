// Draws a book message. Prices stay the decimal strings that the feed sends.

import { figure, SCALE, toCents, toUnits } from "./decimals.js";
import { venueNow } from "./feed.js";

const SHOWN_LEVELS = 10;
const SHOWN_NEWS = 2;
const [words, tones] = ["words", "tones"].map((id) => JSON.parse(document.getElementById(id).textContent));
const write = (id, text) => Object.assign(document.getElementById(id) ?? {}, { textContent: text });

export const isAuction = (book) => book.phase.endsWith("_auction") || book.phase === "call";

// Rows are reused, so that a price under the pointer or the keyboard's focus survives an update.
function fill(body, items, build, update) {
  if (!items.length) {
    const row = document.createElement("tr");
    Object.assign(row.insertCell(), { colSpan: 3, className: "empty", textContent: body.dataset.empty });
    body.replaceChildren(row);
    return;
  }
  if (body.querySelector(".empty")) body.replaceChildren();
  while (body.rows.length > items.length) body.deleteRow(-1);
  while (body.rows.length < items.length) build(body.insertRow());
  items.forEach((item, index) => update(body.rows[index], item));
}

function drawLadder(body, levels, side, scale) {
  const isBid = side === "buy";
  const [priceAt, countAt] = isBid ? [2, 0] : [0, 2];
  let cumulative = 0;
  fill(body, levels, (row) => {
    for (let index = 0; index < 3; index++) row.insertCell().className = "number";
    row.cells[priceAt].className = isBid ? "number buy" : "sell";
    row.cells[priceAt].append(document.createElement(document.getElementById("ticket") ? "button" : "strong"));
  }, (row, [price, qty, count]) => {
    cumulative += qty;
    row.style.setProperty("--depth", `${(100 * cumulative) / scale}%`);
    Object.assign(row.dataset, { price: price ?? "", side });
    row.cells[priceAt].firstChild.textContent = price === null ? words.market : figure(price);
    row.cells[1].textContent = figure(qty);
    Object.assign(row.cells[countAt], { textContent: count ?? "", title: count ?? "" });
  });
}

export function drawFigures(book) {
  for (const element of document.querySelectorAll("[data-figure]")) {
    element.textContent = figure(book[element.dataset.figure]);
  }
  for (const element of document.querySelectorAll("[data-needs]")) element.hidden = !book[element.dataset.needs];
  write("provider-status", words[book.provider_status] ?? "");
  write("conditions", words[book.conditions] ?? "");
  write("next-phase", words[book.next_phase] ?? "");
  write("responses", responsesInWords(book.last_request));
  drawChange(toUnits(book.last_price), toUnits(book.reference_price));
  drawCountdown(book);
}

function responsesInWords(request) {
  if (request?.average_price) return `${document.getElementById("responses").dataset.average} ${figure(request.average_price)}`;
  return (request?.responses ?? []).map(([side, price, qty]) => `${words[side]} ${figure(qty)} @ ${figure(price)}`).join("; ");
}

function drawChange(last, reference) {
  if (!last || !reference || last === reference) return write("change", "");
  const isUp = last > reference;
  const percent = toCents((isUp ? last - reference : reference - last) * 100n * SCALE, reference);
  write("change", `${isUp ? "+" : "−"}${figure(percent)}%`).className = isUp ? "buy" : "sell";
}

// An auction ends at a secret moment after its count has run out.
export function drawCountdown(book) {
  if (!book.phase_ends_at) return;
  const seconds = Math.max(Math.ceil((Date.parse(book.phase_ends_at) - venueNow()) / 1000), 0);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const time = [hours, ...[minutes, seconds % 60].map((part) => String(part).padStart(2, "0"))].join(":");
  const countdown = document.getElementById("countdown");
  countdown.textContent = !seconds && isAuction(book) ? countdown.dataset.random : time;
}

export function drawNews(items, market) {
  const news = document.getElementById("news");
  const shown = items.filter((item) => item.market === market).slice(0, SHOWN_NEWS);
  const line = ({ at, text, translations, rule }) => Object.assign(document.createElement("li"), { textContent: `${at.slice(11, 16)} ${translations[document.documentElement.lang] ?? text} (${rule})` });
  news.firstElementChild.replaceChildren(...shown.map(line));
  news.hidden = !shown.length;
}

export function drawBook(book, depth) {
  const sides = depth === "order" ? [book.bid_orders, book.ask_orders] : [book.bids, book.asks];
  const [bids, asks] = sides.map((levels) => levels.slice(0, depth === "order" ? undefined : SHOWN_LEVELS));
  for (const head of document.querySelectorAll(".ladders th[data-order]")) head.textContent = head.dataset[depth];
  const scale = Math.max(...[bids, asks].map((levels) => levels.reduce((sum, level) => sum + level[1], 0)));
  drawLadder(document.getElementById("bids"), bids, "buy", scale);
  drawLadder(document.getElementById("asks"), asks, "sell", scale);
  const tape = document.getElementById("tape");
  fill(tape, book.trades, (row) => {
    for (const name of ["", "number", "number"]) row.insertCell().className = name;
  }, (row, trade) => {
    const kind = Object.assign(document.createElement("small"), { textContent: tape.dataset[trade.kind] ?? "" });
    row.cells[0].replaceChildren(trade.at.slice(11, 19), " ", kind);
    Object.assign(row.cells[1], { textContent: figure(trade.price), className: `number ${trade.aggressor ?? ""}` });
    row.cells[2].textContent = figure(trade.qty);
  });
  const badge = document.getElementById("phase");
  if (badge) Object.assign(badge, { textContent: words[book.phase], className: `badge ${tones[book.phase] ?? "info"}` });
  drawFigures(book);
}

export function drawWatched(book) {
  const row = document.querySelector(`#watchlist [data-isin="${book.isin}"]`);
  if (!row) return;
  const best = (levels) => levels.find(([price]) => price !== null)?.[0];
  row.cells[1].textContent = figure(best(book.bids));
  row.cells[2].textContent = figure(best(book.asks));
}
