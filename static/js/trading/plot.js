// What both charts need of SVG.
import { figure } from "./decimals.js";

const MARGIN = { left: 4, right: 58, top: 8, bottom: 18 };

export function shape(name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}

export function frameOf(svg) {
  const { width, height } = svg.getBoundingClientRect();
  return { left: MARGIN.left, right: width - MARGIN.right, top: MARGIN.top, bottom: height - MARGIN.bottom };
}

export const scale = (low, high, from, to) => (value) => from + (to - from) * (high === low ? 0.5 : (value - low) / (high - low));

export function drawEmpty(svg) {
  svg.replaceChildren(shape("text", { x: "50%", y: "50%", "text-anchor": "middle" }, svg.dataset.empty));
}

// A labelled line across the chart for each value, leaving out any that would crowd an earlier one.
export function levels(values, y, frame) {
  const drawn = [];
  return values.flatMap(([value, className = "grid"]) => {
    const at = y(Number(value));
    if (drawn.some((other) => Math.abs(other - at) < 13)) return [];
    drawn.push(at);
    return [
      shape("line", { x1: frame.left, x2: frame.right, y1: at, y2: at, class: className }),
      shape("text", { x: frame.right + 6, y: at + 4, class: className }, figure(value)),
    ];
  });
}

export function endLabels(first, last, frame) {
  return [
    shape("text", { x: frame.left, y: frame.bottom + 14 }, first),
    shape("text", { x: frame.right, y: frame.bottom + 14, "text-anchor": "end" }, last === first ? "" : last),
  ];
}
