// How series look. Each has a dash and a marker besides its colour, so none depends on that.

import { svg } from "../view/dom.js";

// Okabe and Ito's palette, without its yellow, which is faint on white.
const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000"];
const DASHES = [null, "8 4", "2 3", "10 3 2 3", "4 3"];
// Each is about 2 units across.
const MARKERS = [
  "m-1 0a1 1 0 1 0 2 0a1 1 0 1 0 -2 0z",
  "m-0.9 -0.9h1.8v1.8h-1.8z",
  "m0 -1.2l1.15 2h-2.3z",
  "m0 -1.25l1.25 1.25l-1.25 1.25l-1.25 -1.25z",
  "m0 1.2l1.15 -2h-2.3z",
  "m-0.35 -1.1h0.7v0.75h0.75v0.7h-0.75v0.75h-0.7v-0.75h-0.75v-0.7h0.75z",
];

/** @param {number} style */
export function colour(style) {
  return COLOURS[style % COLOURS.length];
}

/** @param {string} d @param {number} style */
export function line(d, style) {
  return svg("path", {
    d,
    class: "line",
    stroke: colour(style),
    "stroke-dasharray": DASHES[style % DASHES.length],
  });
}

/**
 * @param {number[][]} points
 * @param {number} style
 * @param {number} radius
 * @param {string} [kind] a class
 */
export function markers(points, style, radius, kind = "marker") {
  const d = points.map(
    ([x, y]) =>
      `M${(x / radius).toFixed(2)} ${(y / radius).toFixed(2)}${MARKERS[style % MARKERS.length]}`,
  );
  return svg("path", {
    d: d.join(""),
    class: kind,
    fill: colour(style),
    transform: `scale(${radius})`,
  });
}

/**
 * A sample of a series, for a legend.
 * @param {number} style
 * @param {"line" | "marker" | "bar"} kind
 */
export function key(style, kind) {
  const samples = {
    line: () => line("M0 7H30", style),
    marker: () => markers([[15, 7]], style, 5.5),
    // A tornado's low end is the upper bar.
    bar: () => svg("rect", { x: 4, y: style ? 7 : 0, width: 22, height: 7, fill: colour(style) }),
  };
  return sample(samples[kind]());
}

/** Likewise of a line that is no series. @param {"frontier" | "threshold"} kind */
export function guideKey(kind) {
  return sample(svg("path", { d: "M0 7H30", class: kind }));
}

/** @param {Element} mark */
function sample(mark) {
  return svg("svg", { class: "key", viewBox: "0 0 30 14", "aria-hidden": "true" }, mark);
}
