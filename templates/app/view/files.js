// The files that a reader downloads.

import { itemsOf, read } from "../analysis/figures.js";
import { html } from "./dom.js";
import { itemTitle, quadrantText } from "./names.js";
import { warningsOf } from "./problems.js";
import { inputsUsed } from "./used.js";
import { marks, own, say } from "./words.js";

/** @typedef {(string | number)[]} Row */
/** @typedef {import("../analysis/case.js").Case} Case */

/** @param {string} name @param {string} type @param {string} text */
export function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: name.replace(/[\\/:*?"<>|]/g, "_") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * As Excel saves it in the language on the screen, since it would read `1234.567` as a million
 * where the decimal mark is a comma. Numbers keep all their digits.
 * @param {string} name @param {Row[]} rows
 */
export function downloadCsv(name, rows) {
  const { decimal } = marks();
  /** @param {string | number} cell */
  const written = (cell) => {
    if (typeof cell === "number")
      return Number.isFinite(cell) ? `${cell}`.replace(".", decimal) : "";
    // A spreadsheet would run a text that begins as a formula does.
    const text = /^\s*[=+\-@]/.test(cell) ? `'${cell}` : cell;
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const lines = rows.map((row) => `${row.map(written).join(decimal === "," ? ";" : ",")}\r\n`);
  download(`${name}.csv`, "text/csv", `\ufeff${lines.join("")}`);
}

/**
 * The rows that say what a file's results are for, each as a name, a title and a value.
 * @param {Case} one
 * @returns {Row[]}
 */
export function settingRows(one) {
  const { picks, variant, model } = one;
  return [
    ...picks.map(({ picker, option }) => [picker.dim, own(picker.title), own(option.title)]),
    ...(variant.scenario ? [["scenario", say("fact.scenario"), own(variant.title)]] : []),
    ...inputsUsed(one).map(({ key, input, title, value }) => [
      key,
      title,
      input.form === "text" ? (one.graph.texts[value] ?? "") : value,
    ]),
    ...[...own(model.alerts), ...warningsOf([one])].map((x) => [
      "warning",
      say("column.warning"),
      x,
    ]),
    ...own(model.caution).map((text) => ["caution", say("portfolio.caution"), text]),
  ];
}

/**
 * A value, and any words that a ratio needs.
 * @param {import("../analysis/figures.js").Reading} reading
 * @returns {Row}
 */
export function valueCells({ value, text, quadrant }) {
  return [text ?? value, quadrant ? quadrantText(quadrant) : ""];
}

/** @param {Case} one */
export function downloadResults(one) {
  const items = one.variant.results.flatMap((result) => itemsOf(one, result));
  downloadCsv(one.model.name, [
    ["name", "title", "value", "note"],
    ...settingRows(one).map((row) => [...row, ""]),
    ...items.map((item) => [item.id, itemTitle(one.model, item), ...valueCells(read(one, item))]),
  ]);
}
