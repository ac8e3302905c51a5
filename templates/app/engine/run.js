// One evaluation of a Program. A node is computed when it is first asked for.

import { occupancy, runCohort } from "./cohort.js";
import { commonShape, spread, TooLarge, valueAt } from "./grid.js";
import { OPERATIONS } from "./operations.js";

/**
 * By the id of a parameter's node: its new value, given the one that its formula has.
 * @typedef {Map<number, (own: Grid) => Grid>} Changes
 */

export class Run {
  /**
   * With a `base`, it computes only what the changes reach, and takes the rest from that.
   * @param {import("./operations.js").Program} program @param {Run | null} [base]
   * @param {Changes} [changes] @param {boolean} [areDraws] which `base_case(...)` does not follow
   */
  constructor(program, base = null, changes = new Map(), areDraws = false) {
    this.program = program;
    this.graph = program.graph;
    this.base = base;
    this.changes = changes;
    /** @type {Grid[]} */
    this.values = [];
    /** @type {Map<number, import("./cohort.js").Occupancy[]>} */
    this.cohorts = new Map();
    this.cells = 0;

    const { nodes, operations } = this.graph;
    /** By id, 1 for the values that are its own. */
    this.own = new Uint8Array(nodes.length).fill(base ? 0 : 1);
    for (const { id, op, inputs } of base ? nodes : []) {
      const isReached = changes.has(id) || inputs.some((input) => this.own[nodes[input].id]);
      if (isReached && !(areDraws && operations[op].operation === "Undrawn")) this.own[id] = 1;
    }
  }

  /** @param {Changes} changes @param {boolean} [areDraws] */
  with(changes, areDraws = false) {
    return new Run(this.program, this, changes, areDraws);
  }

  /**
   * The latest change to a parameter.
   * @param {number} id
   * @returns {((own: Grid) => Grid) | undefined}
   */
  changeOf(id) {
    return this.changes.get(id) ?? this.base?.changeOf(id);
  }

  /** The run that computes a node. @param {NodeIndex} index @returns {Run} */
  ownerOf(index) {
    return !this.base || this.own[this.graph.nodes[index].id] ? this : this.base.ownerOf(index);
  }

  /** @param {NodeIndex} index @param {number[]} at */
  at(index, at) {
    return valueAt(this.value(index), at);
  }

  /**
   * It does not recurse, since a chain of formulas may be thousands long.
   * @param {NodeIndex} index
   * @returns {Grid}
   */
  value(index) {
    const { nodes } = this.graph;
    for (const pending = [index]; pending.length; ) {
      const top = pending[pending.length - 1];
      const node = nodes[top];
      if (this.values[node.id]) pending.pop();
      else if (this.ownerOf(top) !== this) this.values[node.id] = this.ownerOf(top).value(top);
      else {
        const missing = this.needs(node).filter((input) => !this.values[nodes[input].id]);
        if (missing.length) pending.push(...missing);
        else this.keep(node, this.compute(node));
      }
    }
    return this.values[nodes[index].id];
  }

  /** @param {GraphNode} node @param {Grid} value */
  keep(node, value) {
    this.values[node.id] = this.changeOf(node.id)?.(value) ?? value;
    this.cells += value.data.length;
    if (this.cells > this.graph.mostCells) throw new TooLarge();
  }

  /**
   * The inputs to compute first. A `Choose` may need only one side, such as one family of curves.
   * @param {GraphNode} node
   */
  needs(node) {
    const { nodes, axes, operations } = this.graph;
    if (operations[node.op].operation !== "Choose") return node.inputs;
    const test = this.values[nodes[node.inputs[0]].id];
    if (!test) return [node.inputs[0]];
    if (test.data.length !== 1 || Number.isNaN(test.data[0])) return node.inputs;
    // The other side may be all that says how many cycles or steps there are.
    const side = node.inputs[test.data[0] !== 0 ? 1 : 2];
    const isKnown = (/** @type {number} */ a) =>
      axes[a].labels.length || nodes[side].axes.includes(a);
    return node.axes.every(isKnown) ? [side] : node.inputs;
  }

  /** @param {GraphNode} node @returns {Grid} */
  compute(node) {
    const { nodes, operations, rank } = this.graph;
    const op = operations[node.op];
    const inputs = this.needs(node).map((input) => this.values[nodes[input].id]);
    if (op.operation === "Choose" && inputs.length === 1) {
      return spread(inputs[0], commonShape([inputs[0].shape, labelledShape(this.graph, node)]));
    }
    if (op.operation === "Cohort") {
      const shape = labelledShape(this.graph, node);
      shape[rank - 1] = inputs.reduce((most, grid) => Math.max(most, grid.shape[rank - 1]), 1);
      this.cohorts.set(node.id, runCohort(op, inputs, shape, this.program));
      return inputs[0];
    }
    if (op.operation === "Occupancy") {
      const [cohort] = node.inputs;
      return occupancy(op, this.ownerOf(cohort).cohorts.get(nodes[cohort].id) ?? []);
    }
    return OPERATIONS[op.operation](op, inputs, this.program);
  }
}

/**
 * A node's lengths along the axes that have labels.
 * @param {Graph} graph
 * @param {GraphNode} node
 */
export function labelledShape(graph, node) {
  /** @type {number[]} */
  const shape = new Array(graph.rank).fill(1);
  for (const { position, labels } of node.axes.map((a) => graph.axes[a])) {
    shape[position] = labels.length || 1;
  }
  return shape;
}
