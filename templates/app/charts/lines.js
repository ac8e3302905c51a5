// A chart of lines.

import { svg } from "../view/dom.js";
import { Axes } from "./axes.js";
import { line } from "./style.js";

/**
 * @param {import("./axes.js").Frame} frame
 * @param {{xs: number[], ys: number[], style: number}[]} series
 * @param {number} top of the y axis
 * @param {boolean} isShare
 * @param {number} [marked] an x to draw a line at
 */
export function lineChart(frame, series, top, isShare, marked = NaN) {
  const axes = new Axes(
    frame,
    series.map(({ xs }) => xs[xs.length - 1]),
    [top],
    isShare,
  );
  return axes.chart(
    Number.isFinite(marked) &&
      svg("path", { d: `M${axes.x(marked)} ${axes.top}V${axes.bottom}`, class: "threshold" }),
    series.map(({ xs, ys, style }) => line(axes.path(xs, ys), style)),
  );
}
