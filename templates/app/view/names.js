// The titles and the values of inputs and results, in words.

import { strategyOf } from "../analysis/cells.js";
import { UNREAD } from "../analysis/settings.js";
import { html } from "./dom.js";
import { fieldText } from "./typed.js";
import { hasPhrase, number, own, phrase, say, withUnit } from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {import("../analysis/case.js").Case} Case */

/**
 * Such as "male, 10-14". A dimension with one label says nothing.
 * @param {[Axis, number][]} labels
 */
export function labelsText(labels) {
  /** @param {[Axis, number]} label */
  const text = ([axis, i]) => {
    const shown = own(axis.shown[i]);
    return /\p{L}/u.test(shown) ? shown : `${own(axis.title)} ${shown}`;
  };
  return labels
    .filter(([axis]) => axis.labels.length > 1)
    .map(text)
    .join(", ");
}

/** Such as "Country: Peru". @param {Case["picks"]} picks */
export function placeText(picks) {
  return picks
    .map(({ picker, option }) => `${own(picker.title)}: ${own(option.title)}`)
    .join(" · ");
}

/** @param {Model} model @param {number} strategy */
export function strategyTitle(model, strategy) {
  return own(model.strategies[strategy].title);
}

/** @param {import("../analysis/settings.js").Field} field */
export function fieldTitle({ input, cell }) {
  return withUnit(own(input.title), labelsText(cell.labels));
}

/** @param {Input} input @param {number} value @param {number} [digits] @returns {Content} */
export function inputValue(input, value, digits = 7) {
  if (!Number.isFinite(value)) return say("value.undefined");
  if (input.form === "switch") return say(value ? "app.yes" : "app.no");
  const option = input.options.find(({ code }) => code === value);
  if (input.form === "text") return option ? own(option.title) : "";
  const [number, unit] = [inputNumber(input, value, digits), own(input.unit)];
  return unit === "%" ? phrase("number.percent", { number }) : [number, unit && `\u00a0${unit}`];
}

/**
 * As its field shows it, with no unit.
 * @param {Input} input
 * @param {number} value
 * @param {number} digits
 */
export function inputNumber({ scale }, value, digits) {
  return html("data", { value: `${value}` }, fieldText(value / scale, digits));
}

/** @param {import("../analysis/case.js").Change} change */
export function changeValue({ input, problem, text, value }) {
  return problem === "unread"
    ? say("first.named", { name: text.replace(UNREAD, "") })
    : inputValue(input, value, 15);
}

/** @param {Result} result */
export function resultTitle({ title, unit, counted, isPercentage }) {
  return withUnit(own(title), isPercentage && own(unit) === "%" ? "" : own(unit), own(counted));
}

/** @param {Model} model @param {import("../analysis/figures.js").Item} item */
export function itemTitle(model, item) {
  const strategy = model.strategies.length > 1 ? strategyOf(item.cell) : -1;
  return strategy < 0 ? shortTitle(item) : `${shortTitle(item)}: ${strategyTitle(model, strategy)}`;
}

/**
 * An item's title under the heading of its strategy.
 * @param {import("../analysis/figures.js").Item} item
 */
export function shortTitle({ result, cell }) {
  const labels = labelsText(cell.labels.filter(([axis]) => axis.name !== "strategy"));
  return [resultTitle(result), labels].filter(Boolean).join(": ");
}

/** @param {Model} model @param {number} strategy or -1 */
export function groupTitle(model, strategy) {
  if (!model.strategies.length) return "";
  return strategy < 0 ? say("app.whole_model") : strategyTitle(model, strategy);
}

/** @param {string} quadrant */
export function quadrantText(quadrant) {
  if (hasPhrase(`ratio.${quadrant}`)) return say(`ratio.${quadrant}`);
  const verdict = say(`decision.${quadrant.replace("_no_gain", "")}`);
  return quadrant.endsWith("_no_gain") ? say("ratio.no_gain", { verdict }) : verdict;
}

/**
 * A result's value, or words where a bare ratio would mislead.
 * @param {import("../analysis/figures.js").Item} item
 * @param {import("../analysis/figures.js").Reading} reading
 * @param {number} [decimals]
 * @returns {Content}
 */
export function resultValue({ id, result }, { value, text, quadrant }, decimals) {
  if (text !== undefined) {
    const isStatus = result.role === "decision" && text;
    return html(
      "span",
      { "data-name": id },
      isStatus ? say(text === "frontier" ? "app.on_frontier" : `decision.${text}`) : text,
    );
  }
  const shown = number(value, { id, decimals, isPercentage: result.isPercentage });
  if (!quadrant || quadrant === "dearer_better") return shown;
  if (quadrant === "cheaper_worse") return phrase("ratio.saves", { ratio: shown });
  return html("span", { "data-name": id }, quadrantText(quadrant));
}
