// Joins the feed to the trading screen's panels.
import "../dialog.js";
import { followChart, showRange } from "./chart.js";
import { drawCurves } from "./curves.js";
import { follow } from "./feed.js";
import { drawBook, drawCountdown, drawFigures, drawNews, drawWatched, isAuction } from "./panels.js";
import { followTicket, ready } from "./ticket.js";

const { isin, market } = document.getElementById("screen").dataset;
const books = new Map();
let depth = "price";

function draw() {
  const book = books.get(isin);
  if (!book) return;
  drawBook(book, depth);
  document.getElementById("auction").hidden = !isAuction(book);
  if (isAuction(book)) drawCurves(book);
  followChart(book);
  followTicket(book);
}

const feed = follow({
  book(book) {
    books.set(book.isin, book);
    drawWatched(book);
    if (book.isin === isin) draw();
  },
  orders: () => document.body.dispatchEvent(new Event("orders-changed")),
  news: ({ items }) => drawNews(items, market),
});

function watch() {
  const listed = [...document.querySelectorAll("#watchlist [data-isin]")].map((row) => row.dataset.isin);
  feed.watch([...new Set([isin, ...listed])]);
  books.forEach(drawWatched);
}

function onTab(id, choose) {
  const tabs = document.getElementById(id);
  tabs.addEventListener("click", ({ target }) => {
    if (!target.value) return;
    for (const tab of tabs.children) tab.setAttribute("aria-pressed", tab === target);
    choose(target.value);
  });
}

watch();
onTab("range", showRange);
onTab("depth", (value) => {
  depth = value;
  draw();
});
setInterval(() => books.has(isin) && drawCountdown(books.get(isin)), 250);
window.addEventListener("resize", draw);
document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id === "watchlist") watch();
  if (books.has(isin)) drawFigures(books.get(isin));
});

// A click on a price readies the order that would trade with it.
document.querySelector(".ladders").addEventListener("click", ({ target }) => {
  const level = target.closest("tr[data-price]")?.dataset;
  if (level?.price) ready(level.side === "buy" ? "sell" : "buy", level.price);
});
