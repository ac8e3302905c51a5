// One model under a reader's settings: its run, and whatever stops it from having results.

import { commonShape, numberOf, offsetOf, spread, TooLarge } from "../engine/grid.js";
import { labelledShape, Run } from "../engine/run.js";
import { Store } from "../engine/stored.js";
import { violations } from "../engine/violations.js";
import { cellsOf } from "./cells.js";
import { fieldsOf, optionOf, storedNumber, variantOf } from "./settings.js";

/**
 * A reader's value for one element. If it has a `problem`, it is not used.
 * @typedef {import("./settings.js").Field & {text: string, value: number, problem: "" | "unread" |
 *   "bounds"}} Change
 */
/** @typedef {{name: string, found: number, wanted: number}} Mismatch */

const RELATIVE_ERROR = 1e-9;

/** @type {WeakMap<Page, Store>} */
const stores = new WeakMap();
/** @type {WeakMap<Variant, {run: Run, mismatches: Mismatch[]}>} */
const bases = new WeakMap();

/** @param {Page} page */
function storeOf(page) {
  const store = stores.get(page) ?? new Store(page.arrays);
  stores.set(page, store);
  return store;
}

/**
 * The run with the authors' inputs, and where it differs from the engine's.
 * @param {Page} page
 * @param {Variant} variant
 */
export function baseOf(page, variant) {
  let base = bases.get(variant);
  if (!base) {
    const run = new Run({ graph: variant.graph, store: storeOf(page) });
    base = { run, mismatches: variant.expected.flatMap((own) => mismatch(run, own)) };
    bases.set(variant, base);
  }
  return base;
}

/** @param {Run} run @param {Variant["expected"][0]} expected @returns {Mismatch[]} */
function mismatch(run, { name, node, values, slack }) {
  const grids = [run.value(node), run.program.store.grid(values)];
  const shape = commonShape(grids.map((grid) => grid.shape));
  const [found, wanted] = grids.map((grid) => spread(grid, shape).data);
  const at = wanted.findIndex((x, i) =>
    Number.isFinite(x)
      ? !(Math.abs(found[i] - x) <= RELATIVE_ERROR * Math.abs(x) + slack)
      : Number.isFinite(found[i]),
  );
  return at < 0 ? [] : [{ name, found: found[at], wanted: wanted[at] }];
}

/**
 * @param {import("./settings.js").Field} field
 * @param {string} text
 * @param {Graph} graph
 * @returns {Change}
 */
function changeOf(field, text, graph) {
  const { form, options, bounds } = field.input;
  const value =
    form === "text"
      ? (options.find(({ code }) => graph.texts[code] === text)?.code ?? NaN)
      : storedNumber(
          form === "switch" ? text.replace(/^true$/, "1").replace(/^false$/, "0") : text,
        );
  const isInside = value >= numberOf(bounds[0]) && value <= numberOf(bounds[1]);
  const isRead = form === "switch" ? value === 0 || value === 1 : !Number.isNaN(value);
  return { ...field, text, value, problem: !isRead ? "unread" : isInside ? "" : "bounds" };
}

/**
 * What to give a run so that these elements have these values.
 * @param {Graph} graph @param {{input: Input, cell: {at: number[]}, value: number}[]} values
 * @returns {import("../engine/run.js").Changes}
 */
export function replacing(graph, values) {
  const changes = new Map();
  for (const input of new Set(values.map((one) => one.input))) {
    const node = graph.nodes[/** @type {NodeIndex} */ (input.node)];
    changes.set(node.id, (/** @type {Grid} */ own) => {
      const whole = spread(own, commonShape([own.shape, labelledShape(graph, node)]));
      const [data, draws] = [whole.data.slice(), whole.shape[graph.rank - 1]];
      for (const { cell, value } of values.filter((one) => one.input === input)) {
        const first = offsetOf(whole.shape, cell.at);
        data.fill(value, first, first + draws);
      }
      return { shape: whole.shape, data };
    });
  }
  return changes;
}

export class Case {
  /** @param {Page} page @param {Model} model @param {import("./settings.js").Settings} settings */
  constructor(page, model, settings) {
    this.page = page;
    this.model = model;
    this.variant = variantOf(page, model, settings);
    this.graph = this.variant.graph;
    this.fields = fieldsOf(page, model, this.variant);

    const number = page.models.indexOf(model);
    /** The pickers that it follows, each with the option that is chosen. */
    this.picks = page.pickers
      .filter((picker) => picker.isBy[number])
      .map((picker) => ({ picker, option: optionOf(picker, settings) }));
    /** @type {import("./cells.js").Labels} */
    this.labels = new Map(
      this.picks.map(({ picker, option }) => [picker.dim, option.own[number] ?? ""]),
    );
    this.lacking = this.picks.filter(({ option }) => option.own[number] === null);

    this.changes = [...settings].flatMap(([key, text]) => {
      const field = this.fields.get(key);
      return field ? [changeOf(field, text, this.graph)] : [];
    });
    const usable = this.changes.filter((change) => !change.problem);
    const { run, mismatches } = baseOf(page, this.variant);
    this.base = run;
    this.mismatches = mismatches;
    this.run = usable.length ? this.base.with(replacing(this.graph, usable)) : this.base;

    this.isTooLarge = false;
    /** @type {import("../engine/violations.js").Violation | null} */
    this.violation = null;
    try {
      this.violation = violations(this.run, this.base).next().value ?? null;
    } catch (failure) {
      if (!(failure instanceof TooLarge)) throw failure;
      this.isTooLarge = true;
    }
  }

  /** Whether its numbers can be shown, at whichever labels. */
  get isValid() {
    const isMistyped = this.changes.some((change) => change.problem);
    return !(isMistyped || this.violation || this.isTooLarge || this.mismatches.length);
  }

  get hasResults() {
    return this.isValid && !this.lacking.length;
  }

  /** @param {...NodeIndex} nodes */
  cells(...nodes) {
    return cellsOf(this.graph, nodes, this.labels);
  }

  /**
   * The ends of an input's range, if it has one. They follow the other inputs, but not itself.
   * @param {import("./settings.js").Field} field
   */
  rangeOf({ input, cell }) {
    const others = this.changes.filter((change) => !change.problem && change.input !== input);
    const isOwn = others.length < this.changes.length;
    const run = input.range && isOwn ? this.base.with(replacing(this.graph, others)) : this.run;
    return input.range?.map((end) => run.at(end, cell.at)) ?? [];
  }

  /** The ids of a node and of all that it may read. @param {NodeIndex} node */
  idsBehind(node) {
    const { nodes } = this.graph;
    const behind = new Set([node]);
    for (const index of behind) for (const input of nodes[index].inputs) behind.add(input);
    return new Set([...behind].map((index) => nodes[index].id));
  }

  /** The reader's changes that may have caused the violation: those that its origin reads. */
  get suspects() {
    const usable = this.changes.filter((change) => !change.problem);
    if (!this.violation) return this.isTooLarge ? usable : [];
    const { nodes, axes } = this.graph;
    const { node, at } = this.violation;
    const ids = this.idsBehind(node);
    const positions = nodes[node].axes.map((a) => axes[a].position);
    const read = usable.filter(({ input }) => ids.has(nodes[input.node ?? 0].id));
    const here = read.filter(({ cell }) =>
      cell.labels.every(([{ position }, i]) => !positions.includes(position) || at[position] === i),
    );
    // A change may also send people to a value that was always invalid.
    return [here, read, usable].find((some) => some.length) ?? [];
  }

  /** The warnings on these inputs. */
  get warnings() {
    const { warnings, notices } = this.variant;
    const given = notices.filter(({ condition }) => this.run.value(condition).data.includes(1));
    return [...warnings, ...given.map((notice) => notice.text)];
  }
}
