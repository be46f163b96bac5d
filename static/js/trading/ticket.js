// The ticket: what the phase allows, steps by lot and tick, the order's value, and its keys.
import { figure, plainPrice, plainQuantity, stepPrice, toCents, toText, toType, toUnits } from "./decimals.js";

const STEPPED = ["qty", "peak", "price", "stop_price"];
const { lot, quotedPer } = document.getElementById("screen").dataset;
const ticket = () => document.getElementById("ticket");
let book = null;

const bestFor = (side) => (side === "buy" ? book?.asks : book?.bids)?.find(([price]) => price !== null)?.[0];
const usualPrice = () => bestFor(ticket().elements.side.value) ?? book?.last_price ?? book?.reference_price;
const quantityIn = (input) => (/^\d{1,15}$/.test(plainQuantity(input.value)) ? BigInt(plainQuantity(input.value)) : null);

// A choice that the phase no longer allows stays chosen, so that a change of phase never alters an order being typed.
function offerOnly(select, allowed) {
  for (const option of select.options) option.hidden = option.disabled = !allowed.includes(option.value) && !option.selected;
}

function refresh() {
  if (!ticket()) return;
  const { type, validity, qty, price } = ticket().elements;
  const takesOrders = Boolean(book?.order_types?.length);
  if (takesOrders) {
    offerOnly(type, book.order_types);
    offerOnly(validity, book.validities);
  }
  document.getElementById("takes-nothing").hidden = takesOrders || !book;
  const [count, units] = [quantityIn(qty), toUnits(price.disabled ? usualPrice() : plainPrice(price.value))];
  const value = count === null || units === null ? null : toCents(count * units, BigInt(quotedPer));
  document.getElementById("value").textContent = (value && price.disabled ? "≈ " : "") + figure(value);
}

function step(input, direction, times) {
  if (input.name.endsWith("price")) {
    if (!book?.ticks) return;
    const typed = plainPrice(input.value);
    if (typed === null) return;
    let units = toUnits(typed);
    for (let left = units === null ? 0 : times; left > 0; left--) units = stepPrice(units, direction, book.ticks);
    input.value = toType(units === null ? usualPrice() : toText(units));
  } else {
    const [size, now] = [BigInt(lot), quantityIn(input) ?? 0n];
    const lots = (direction > 0 ? now : now + size - 1n) / size + BigInt(direction * times);
    input.value = (lots > 0n ? lots : 1n) * size;
  }
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

export function ready(side, price) {
  if (!ticket()) return;
  const { elements } = ticket();
  elements.side.value = side;
  if (price) elements.type.value = "limit";
  elements.price.value = toType(price ?? usualPrice());
  for (const name of ["change", "input"]) ticket().dispatchEvent(new Event(name, { bubbles: true }));
  elements.qty.focus();
  elements.qty.select();
}

export function followTicket(message) {
  book = message;
  refresh();
}

function equip() {
  for (const name of STEPPED) ticket().elements[name].after(document.getElementById("steppers").content.cloneNode(true));
  refresh();
}

const SHORTCUTS = {
  KeyB: () => ready("buy"),
  KeyS: () => ready("sell"),
  KeyX: () => document.getElementById("cancel-all")?.click(),
  KeyW: () => document.querySelector("#watch-search input").focus(),
};

if (ticket()) {
  equip();
  const panel = ticket().parentElement;
  panel.addEventListener("htmx:afterSwap", () => {
    equip();
    document.getElementById("doubts")?.focus();
  });
  panel.addEventListener("input", () => {
    document.getElementById("doubts")?.remove();
    refresh();
  });
  document.addEventListener("change", refresh);
  panel.addEventListener("click", ({ target }) => {
    if (target.matches(".steppers button")) step(target.parentElement.previousElementSibling, Number(target.value), 1);
  });
  panel.addEventListener("keydown", (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (direction && STEPPED.includes(event.target.name)) step(event.target, direction, event.shiftKey ? 10 : 1);
    // A key that is held down must not send one order after another.
    else if (!(event.key === "Enter" && event.repeat)) return;
    event.preventDefault();
  });
  document.addEventListener("keydown", (event) => {
    if (!event.altKey || event.ctrlKey || !SHORTCUTS[event.code] || document.getElementById("dialog").open) return;
    event.preventDefault();
    SHORTCUTS[event.code]();
  });
}
