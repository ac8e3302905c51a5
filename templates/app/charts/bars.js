// A chart of one bar for each label.

import { svg } from "../view/dom.js";
import { Axes } from "./axes.js";
import { colour } from "./style.js";

const WIDEST = 64;

/** @param {import("./axes.js").Frame} frame @param {string[]} labels @param {number[]} values */
export function barChart(frame, labels, values) {
  const axes = new Axes(frame, labels, values);
  const width = Math.min(0.6 * (axes.x(1) - axes.x(0)), WIDEST);
  const bars = values.map((value, i) => {
    const [y, height] = [axes.y(Math.max(value, 0)), Math.abs(axes.y(value) - axes.y(0))];
    return svg("rect", { x: axes.x(i) - width / 2, y, width, height, fill: colour(0) });
  });
  return axes.chart(bars);
}
