// An auction's demand and supply, as far as the book displays them, and its indicative price.
import { figure } from "./decimals.js";
import { drawEmpty, endLabels, frameOf, levels, scale, shape } from "./plot.js";

const svg = document.getElementById("curves");

// From the best price outwards. Orders without a price count at every one.
function curve(side, bestX, worstX, x, y) {
  let total = side.find(([price]) => price === null)?.[1] ?? 0;
  let path = `M${bestX},${y(total)}`;
  for (const [price, qty] of side.filter(([each]) => each !== null)) path += `H${x(price)}V${y((total += qty))}`;
  return `${path}H${worstX}`;
}

export function drawCurves(book) {
  const prices = [...book.bids, ...book.asks].map(([price]) => price).concat(book.indicative_price).filter(Boolean).sort((a, b) => a - b);
  if (!prices.length) return drawEmpty(svg);
  const frame = frameOf(svg);
  const most = Math.max(...[book.bids, book.asks].map((side) => side.reduce((sum, level) => sum + level[1], 0)), book.indicative_qty);
  const x = scale(Number(prices[0]), Number(prices.at(-1)), frame.left + 8, frame.right - 8);
  const y = scale(0, most, frame.bottom, frame.top);
  const at = x(book.indicative_price);
  svg.replaceChildren(
    ...levels([...(book.indicative_qty ? [[book.indicative_qty, "mark"]] : []), [most], [0]], y, frame),
    shape("path", { d: curve(book.bids, frame.right, frame.left, x, y), class: "demand" }),
    shape("path", { d: curve(book.asks, frame.left, frame.right, x, y), class: "supply" }),
    ...(book.indicative_price ? [shape("line", { x1: at, x2: at, y1: frame.top, y2: frame.bottom, class: "mark" }), shape("circle", { cx: at, cy: y(book.indicative_qty), r: 4 })] : []),
    ...endLabels(figure(prices[0]), figure(prices.at(-1)), frame),
  );
}
