// The frame of a chart: its scales, grid and titles.

import { html, svg } from "../view/dom.js";
import { fixed, say } from "../view/words.js";

/** @typedef {{width: number, title: string, x: string, y: string}} Frame */

const CHARACTER = 7; // the width of a digit

/**
 * The ends of an axis that holds these values and 0, and round numbers between those ends.
 * @param {number[]} values @param {number} count about how many
 */
function scaleFor(values, count) {
  const finite = values.filter(Number.isFinite);
  const low = finite.reduce((a, b) => Math.min(a, b), 0);
  const high = finite.reduce((a, b) => Math.max(a, b), 0) || (low ? 0 : 1);
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((n) => n * power >= rough * 0.7) ?? 10);
  // An end that is close to a round number goes out to that.
  const [first, last] = [Math.ceil(low / step - 0.3), Math.floor(high / step + 0.3)];
  const ticks = Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
  return { low: Math.min(low, first * step), high: Math.max(high, last * step), step, ticks };
}

/** @typedef {ReturnType<typeof scaleFor>} Scale */

/**
 * Large numbers are in millions, which the axis's title then says.
 * @param {Scale} scale
 * @param {string} title
 * @param {boolean} [isShare]
 */
function worded({ ticks, step }, title, isShare = false) {
  const isLarge = ticks.some((tick) => Math.abs(tick) >= 1e6);
  const factor = isShare ? 100 : isLarge ? 1e-6 : 1;
  const decimals = Math.min(Math.max(0, -Math.floor(Math.log10(step * factor) + 1e-9)), 20);
  const texts = ticks.map((tick) => fixed(tick * factor, decimals));
  return {
    texts: isShare ? texts.map((number) => say("number.percent", { number })) : texts,
    title: isLarge ? say("app.in_millions", { title }) : title,
  };
}

export class Axes {
  /**
   * The x axis is of numbers, or else has a band for each of some labels.
   * @param {Frame} frame
   * @param {number[] | string[]} xs
   * @param {number[]} ys
   * @param {boolean} [isShare]
   */
  constructor(frame, xs, ys, isShare = false) {
    this.frame = frame;
    this.height = Math.round(Math.min(Math.max(frame.width * 0.55, 210), 340));
    this.yScale = scaleFor(ys, 5);
    this.yWords = worded(this.yScale, frame.y, isShare);
    const labels = xs.filter((x) => typeof x === "string");
    this.isBanded = labels.length > 0;
    this.xScale = this.isBanded
      ? { low: -0.5, high: labels.length - 0.5, step: 1, ticks: [...labels.keys()] }
      : scaleFor(xs.map(Number), Math.max(frame.width / 110, 3));
    this.xWords = this.isBanded ? { texts: labels, title: frame.x } : worded(this.xScale, frame.x);

    const longest = (/** @type {string[]} */ texts) =>
      CHARACTER * Math.max(...texts.map((text) => text.length));
    this.left = longest(this.yWords.texts) + 10;
    this.right = frame.width - Math.max(longest(this.xWords.texts) / 2, 10);
    this.top = 10;
    this.bottom = this.height - 26;
    this.everyNth = Math.ceil(
      ((longest(this.xWords.texts) + 8) * this.xScale.ticks.length) / (this.right - this.left + 40),
    );
  }

  /** @param {number} value */
  x(value) {
    const { low, high } = this.xScale;
    return this.left + ((value - low) / (high - low)) * (this.right - this.left);
  }

  /** @param {number} value */
  y(value) {
    const { low, high } = this.yScale;
    return this.bottom - ((value - low) / (high - low)) * (this.bottom - this.top);
  }

  /** @param {number[]} xs @param {number[]} ys */
  path(xs, ys) {
    const points = [];
    let [lastX, lastY] = [Infinity, Infinity];
    for (let i = 0; i < xs.length; i++) {
      const [x, y] = [this.x(xs[i]), this.y(ys[i])];
      // Weekly cycles give many points to a pixel, and those take long to draw.
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < 2 && i < xs.length - 1) continue;
      points.push(`${x.toFixed(1)} ${y.toFixed(1)}`);
      [lastX, lastY] = [x, y];
    }
    return `M${points.join("L")}`;
  }

  /** @param {...import("../view/dom.js").Content} marks */
  chart(...marks) {
    const { frame, height, left, right, top, bottom } = this;
    const across = this.yScale.ticks.map((tick, i) => [
      svg("path", { d: `M${left} ${this.y(tick)}H${right}`, class: tick ? "grid" : "zero" }),
      svg("text", { x: left - 6, y: this.y(tick) + 4, "text-anchor": "end" }, this.yWords.texts[i]),
    ]);
    const zero = Math.max(this.xScale.ticks.indexOf(0), 0);
    const down = this.xScale.ticks.map((tick, i) => [
      !this.isBanded &&
        svg("path", { d: `M${this.x(tick)} ${top}V${bottom}`, class: tick ? "grid" : "zero" }),
      (i - zero) % this.everyNth === 0 &&
        svg(
          "text",
          { x: this.x(tick), y: bottom + 18, "text-anchor": "middle" },
          this.xWords.texts[i],
        ),
    ]);
    const picture = svg(
      "svg",
      {
        viewBox: `0 0 ${frame.width} ${height}`,
        width: frame.width,
        role: "img",
        "aria-label": frame.title,
      },
      across,
      down,
      marks,
    );
    const chart = html(
      "div",
      { class: "chart" },
      html("div", { class: "y-title" }, this.yWords.title),
      picture,
      html("div", { class: "x-title" }, this.xWords.title),
    );
    chart.style.maxWidth = `${frame.width}px`;
    return chart;
  }
}
