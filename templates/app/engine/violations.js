// Finds where a requirement fails, as `engine/violations.py` does, and where the fault arose.

import { changed, indexAt, isFiniteAll, sum } from "./grid.js";
import { elementwise } from "./primitives.js";

/** @typedef {import("./run.js").Run} Run */
/**
 * The node at which an invalid value arose, the element, and the values of its inputs there.
 * @typedef {{node: NodeIndex, at: number[], role: string, values: number[]}} Origin
 */
/** @typedef {Origin & {required: NodeIndex, spoiled: number[]}} Violation */

const FOLDS = ["Total", "RunningTotal", "Occupancy"];

/** NaN goes before infinity, which is a valid cumulative hazard. @param {number[]} values */
function firstInvalid(values) {
  const nan = values.findIndex(Number.isNaN);
  return nan >= 0 ? nan : values.findIndex((x) => !Number.isFinite(x));
}

/**
 * The elements of its inputs that a node reads to give one of its own.
 * @param {Run} run @param {GraphNode} node @param {number[]} at @returns {[NodeIndex, number[]][]}
 */
function reads(run, { op: number, inputs }, at) {
  const op = run.graph.operations[number];
  /** @param {NodeIndex[]} some @returns {[NodeIndex, number[]][]} */
  const here = (some) => some.map((input) => [input, at]);
  if (FOLDS.includes(op.operation)) return [];
  if (op.operation === "Choose") return here([inputs[0], inputs[run.at(inputs[0], at) ? 1 : 2]]);
  if (op.operation === "Stack") return here([inputs[at[op.position]]]);
  if (op.operation === "Take") {
    const [source, ...indices] = inputs;
    const moved = at.slice();
    for (const [i, index] of indices.entries()) moved[op.positions[i]] = run.at(index, at) || 0;
    return [...here(indices), [source, moved]];
  }
  if (op.operation !== "Along") return here(inputs);
  return inputs.map((input) => {
    const length = run.value(input).shape[op.position];
    const values = Array.from({ length }, (_, i) => run.at(input, changed(at, op.position, i)));
    return [input, changed(at, op.position, Math.max(firstInvalid(values), 0))];
  });
}

/**
 * Follows the first invalid input at each step.
 * @param {Run} start @param {NodeIndex} index @param {number[]} point @returns {Origin}
 */
function originOf(start, index, point) {
  let [run, node, at, role] = [start, index, point, "indicator"];
  for (;;) {
    run = run.ownerOf(node);
    const own = run.graph.nodes[node];
    role = run.graph.operations[own.op].role ?? role;
    const read = reads(run, own, at);
    const values = read.map(([input, there]) => run.at(input, there));
    const next = firstInvalid(values);
    if (next < 0) return { node, at, role, values };
    [node, at] = read[next];
  }
}

/** @param {Graph} graph @param {Origin} origin @param {Requirement} requirement */
function isAllowed({ nodes, faults, codes }, origin, { value, allowed }) {
  const { id, fault } = nodes[origin.node];
  const code = fault === undefined ? "" : faults[fault].code;
  const isUndefined = code === codes.division && origin.role === "indicator";
  if (allowed === "inherited") return id !== nodes[value].id && code !== codes.distribution;
  if (allowed === "undefined or absent") return isUndefined || code === codes.absent;
  return allowed === "undefined" && isUndefined;
}

/**
 * Each element that is invalid and affects some people.
 * @param {Run} run @param {Run | null} [valid] a run that is known to have none
 * @returns {Generator<Violation>}
 */
export function* violations(run, valid = null) {
  for (const requirement of run.graph.requirements) {
    const { value, shares } = requirement;
    if (valid && [value, ...shares].every((node) => run.ownerOf(node) === valid.ownerOf(node)))
      continue;
    if (isFiniteAll(run.value(value))) continue;
    const { shape, data } = shares.reduce(
      (counts, share) => elementwise((a, b) => +(a !== 0 && b !== 0), counts, run.value(share)),
      elementwise((x) => +!Number.isFinite(x), run.value(value)),
    );
    for (let n = 0; n < data.length; n++) {
      if (!data[n]) continue;
      const spoiled = indexAt(shape, n);
      const origin = originOf(run, value, spoiled);
      if (!isAllowed(run.graph, origin, requirement)) yield { ...origin, required: value, spoiled };
    }
  }
}

/** What a fault's message may quote. @param {Origin} origin */
export function quoted({ values }) {
  return { value: values[0], sum: sum(values) };
}
