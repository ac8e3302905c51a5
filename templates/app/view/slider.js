// A slider over an input's range. It works in the numbers that the field shows.

import { html, replace } from "./dom.js";
import { fieldText } from "./typed.js";

const STEPS = 100;

export class Slider {
  /**
   * @param {string} id @param {string} title
   * @param {boolean} isWhole whether it keeps to whole numbers, where its ends are
   * @param {(value: number) => void} moved
   */
  constructor(id, title, isWhole, moved) {
    this.isWhole = isWhole;
    this.ends = [0, 0];
    this.step = 1;
    // It counts steps, so that it stops at round numbers whatever its ends are.
    this.handle = html("input", { id, type: "range", "aria-label": title });
    this.handle.addEventListener("input", () => {
      const value = Number((this.handle.valueAsNumber * this.step).toPrecision(12));
      moved(Math.min(Math.max(value, this.ends[0]), this.ends[1]));
    });
    this.labels = [html("span", {}), html("span", {})];
    this.element = html("div", { class: "slider" }, this.labels[0], this.handle, this.labels[1]);
  }

  /** @param {number[]} ends @param {number} value @param {string} spoken */
  update(ends, value, spoken) {
    this.ends = ends.map((end) => Number(end.toPrecision(12)));
    const [low, high] = this.ends;
    this.element.hidden = !(low < high && Number.isFinite(high - low));
    if (this.element.hidden) return;

    const rough = 10 ** Math.ceil(Math.log10((high - low) / STEPS) - 1e-9);
    const fine = (high - low) / rough < STEPS / 5 ? rough / 10 : rough;
    const isWhole = this.isWhole && this.ends.every(Number.isInteger) && high - low > 1;
    this.step = Number((isWhole ? Math.max(fine, 1) : fine).toPrecision(1));
    this.handle.min = `${Math.floor(low / this.step + 1e-9)}`;
    this.handle.max = `${Math.ceil(high / this.step - 1e-9)}`;
    for (const [i, label] of this.labels.entries()) replace(label, fieldText(this.ends[i], 4));
    if (!Number.isFinite(value)) return;
    // An end that is no round number lies within the last step.
    const place = value >= high ? Infinity : value <= low ? -Infinity : value / this.step;
    this.handle.value = `${Math.min(Math.max(Math.round(place), +this.handle.min), +this.handle.max)}`;
    this.handle.setAttribute("aria-valuetext", spoken);
  }
}
