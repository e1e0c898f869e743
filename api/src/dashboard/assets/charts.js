// Bar charts made of plain elements, so that they follow the theme and any width.

import { h } from "./dom.js";

/** The next of 2, 4, 6, 10, 20, …, whose half is a whole number too. */
function roundUp(value) {
  const unit = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return [1, 2, 4, 6, 10].map((step) => step * unit).find((top) => top >= Math.max(value, 2));
}

/** Like `roundUp`, for milliseconds: whole minutes and hours once it comes to them. */
export function roundUpTime(ms) {
  const unit = [3600000, 60000].find((unit) => ms > unit) ?? 1;
  return roundUp(ms / unit) * unit;
}

/** A bar is `{key, value, peak?, tip}`. A peak is drawn faintly behind its value. */
export function barChart({ bars, tone, format, axis, summary, ceiling = roundUp }) {
  const top = ceiling(Math.max(...bars.map((bar) => bar.peak ?? bar.value)));
  const column = (kind, value) => value > 0 && h(`i.${kind}`, { style: `height: ${((value / top) * 100).toFixed(1)}%;` });
  const slot = (bar) => h("div", { "data-key": bar.key, "data-tip": bar.tip }, column("peak", bar.peak), column("value", bar.value));
  return h("div.chart", { class: tone, role: "img", "aria-label": summary },
    h("div.scale", [format(top), format(top / 2), "0"].map((text) => h("span", text))),
    h("div.bars", bars.map(slot)),
    h("div.axis", axis.map((text) => h("span", text))),
  );
}

/** One bar, split into parts of `{value, tone}`. */
export const shareBar = (parts) =>
  h("div.shares", { "aria-hidden": "true" },
    parts.filter((part) => part.value).map((part) => h("i", { class: part.tone, style: `flex-grow: ${part.value};` })),
  );
