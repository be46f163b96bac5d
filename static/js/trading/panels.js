// Draws a book message. Prices stay the decimal strings that the feed sends.

const NOTHING = "–";
const SHOWN_LEVELS = 12;
const PHASE_TONES = { continuous: "good", suspended: "bad", volatility_auction: "warn", reservation: "warn", closed: "quiet" };
const words = JSON.parse(document.getElementById("words").textContent);

export function figure(value) {
  if (value === null || value === undefined) return NOTHING;
  const [whole, decimals] = String(value).split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (decimals ? `.${decimals}` : "");
}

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
    row.cells[countAt].textContent = count;
  });
}

export function drawFigures(book) {
  for (const element of document.querySelectorAll("[data-figure]")) {
    element.textContent = figure(book[element.dataset.figure]);
  }
  for (const element of document.querySelectorAll("[data-needs]")) element.hidden = !book[element.dataset.needs];
  document.getElementById("provider-status").textContent = words[book.provider_status] ?? "";
}

export function drawBook(book) {
  const [bids, asks] = [book.bids, book.asks].map((levels) => levels.slice(0, SHOWN_LEVELS));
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
  if (badge) Object.assign(badge, { textContent: words[book.phase], className: `badge ${PHASE_TONES[book.phase] ?? "info"}` });
  drawFigures(book);
}

export function drawWatched(book) {
  const row = document.querySelector(`#watchlist [data-isin="${book.isin}"]`);
  if (!row) return;
  const best = (levels) => levels.find(([price]) => price !== null)?.[0];
  row.cells[1].textContent = figure(best(book.bids));
  row.cells[2].textContent = figure(best(book.asks));
}
