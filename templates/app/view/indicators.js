// The tables of a model's indicators and outcomes.

import { axesOf, strategyOf } from "../analysis/cells.js";
import { read, tellingItems } from "../analysis/figures.js";
import { html } from "./dom.js";
import { labelsText, resultTitle, resultValue, strategyTitle } from "./names.js";
import { folding, note, table } from "./parts.js";
import { decimalsFor, own, say } from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {import("../analysis/case.js").Case} Case */
/** @typedef {import("../analysis/figures.js").Item} Item */

const MOST_ROWS = 500;
const MOST_OPEN = 12; // values, in a table that is open at first

/** @param {Case} one @param {Item[]} items */
function valuesOf(one, items) {
  const readings = items.map((item) => read(one, item));
  const scale = items[0].result.isPercentage ? 100 : 1;
  const decimals =
    items.length > 1 ? decimalsFor(readings.map(({ value }) => scale * value)) : undefined;
  return items.map((item, i) => resultValue(item, readings[i], decimals));
}

/**
 * Its help, and any picked dimension that it does not follow.
 * @param {Case} one
 * @param {Result} result
 */
function about({ picks, graph }, result) {
  const dims = axesOf(graph, [result.node]).map(({ name }) => name);
  const others = picks.filter(
    ({ picker }) => picker.options.length > 1 && !dims.includes(picker.dim),
  );
  const same = others.map(({ picker }) => say("app.not_by", { dimension: own(picker.title) }));
  return [own(result.about), ...same].join(" ").trim();
}

/**
 * A row for each result that has one value for each strategy.
 * @param {Case} one
 * @param {Item[][]} each
 * @param {string} title
 */
function plainTable(one, each, title) {
  const present = [...new Set(each.flat().map(({ cell }) => strategyOf(cell)))];
  const strategies = present.filter((i) => i >= 0).sort((a, b) => a - b);
  // What belongs to no one strategy gets a column of its own.
  const columns = present.includes(-1) ? [...strategies, -1] : strategies;
  const rows = each.flatMap((items, i) => {
    const { result } = items[0];
    const [values, help] = [valuesOf(one, items), about(one, result)];
    const heading =
      own(result.group) && own(result.group) !== own(each[i - 1]?.[0].result.group ?? []);
    const cells = columns.map(
      (s) => values[items.findIndex(({ cell }) => strategyOf(cell) === s)] ?? "",
    );
    return [
      ...(heading ? [[own(result.group)]] : []),
      [[resultTitle(result), help && html("small", {}, help)], ...cells],
    ];
  });
  const headings = columns.map((s) => (s < 0 ? say("column.value") : strategyTitle(one.model, s)));
  return table(title, [say("column.result"), ...headings], rows);
}

/**
 * A result by several labels, with those of its last dimension across if they are few.
 * @param {Case} one
 * @param {Item[]} items
 */
function arrayTable(one, items) {
  const { result, cell } = items[0];
  const axes = cell.labels.map(([axis]) => axis).filter((axis) => axis.labels.length > 1);
  const last = axes[axes.length - 1];
  const across = axes.length > 1 && last.labels.length <= 12 ? last : null;
  const down = axes.filter((axis) => axis !== across);
  const columns = across ? [...new Set(items.map((item) => item.cell.at[across.position]))] : [0];
  const shown = items.slice(0, MOST_ROWS * columns.length);
  const values = valuesOf(one, shown);
  const rows = [];
  for (let i = 0; i < shown.length; i += columns.length) {
    const labels = down.map((axis) => own(axis.shown[shown[i].cell.at[axis.position]]));
    rows.push([...labels, ...values.slice(i, i + columns.length)]);
  }
  const headings = across ? columns.map((i) => labelsText([[across, i]])) : [say("column.value")];
  return [
    about(one, result) && note(about(one, result)),
    table(
      resultTitle(result),
      [...down.map((axis) => own(axis.title)), ...headings],
      rows,
      down.length,
    ),
    shown.length < items.length && note(say("app.some_rows")),
  ];
}

/**
 * @param {import("./session.js").Session} session
 * @param {Case} one
 * @param {Result[]} results
 * @param {string} title
 * @returns {Content}
 */
export function resultTables(session, one, results, title) {
  /** @param {Result} result */
  const isPlain = ({ node }) =>
    axesOf(one.graph, [node]).every(
      ({ name, labels }) =>
        name === "strategy" || labels.length === 1 || labels.includes(one.labels.get(name) ?? ""),
    );
  const plain = results.filter(isPlain).map((result) => tellingItems(one, result));
  /** @param {Result} result @param {number} i */
  const folded = (result, i) =>
    folding(
      session,
      `result-${result.name}`,
      resultTitle(result),
      () => arrayTable(one, tellingItems(one, result)),
      (!plain.length && !i) ||
        (result.role === "indicator" && one.cells(result.node).length <= MOST_OPEN),
    );
  return [
    plain.length && plainTable(one, plain, title),
    results.filter((x) => !isPlain(x)).map(folded),
  ];
}
