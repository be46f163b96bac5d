// Joins the feed to the trading screen's panels.

import { Feed } from "./feed.js";
import { drawBook, drawFigures, drawWatched } from "./panels.js";

const { isin } = document.getElementById("screen").dataset;
const books = new Map();

const handlers = {
  book(book) {
    books.set(book.isin, book);
    drawWatched(book);
    if (book.isin === isin) drawBook(book);
  },
  orders() {
    document.body.dispatchEvent(new Event("orders-changed"));
  },
  heartbeat({ at, trading }) {
    document.getElementById("venue-clock").textContent = at.slice(11, 16);
    document.getElementById("halted").hidden = trading;
  },
};

const feed = new Feed({
  onMessage: (message) => handlers[message.type]?.(message),
  onStale: (isStale) => { document.getElementById("stale").hidden = !isStale; },
});

function watch() {
  const listed = [...document.querySelectorAll("#watchlist [data-isin]")].map((row) => row.dataset.isin);
  feed.watch([...new Set([isin, ...listed])]);
  books.forEach(drawWatched);
}

watch();
document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id === "watchlist") watch();
  if (books.has(isin)) drawFigures(books.get(isin));
});

// A click on a price readies the order that would trade with it.
document.querySelector(".ladders").addEventListener("click", ({ target }) => {
  const level = target.closest("[data-price]")?.dataset;
  const ticket = document.getElementById("ticket");
  if (!level?.price || !ticket) return;
  ticket.elements.side.value = level.side === "buy" ? "sell" : "buy";
  ticket.elements.type.value = "limit";
  ticket.elements.price.value = level.price;
  ticket.dispatchEvent(new Event("change", { bubbles: true }));
  ticket.elements.qty.focus();
});

// The first order can be answered, and the ticket made ready for the next, before a double click's second half.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.id === "send-order") event.preventDefault();
});
