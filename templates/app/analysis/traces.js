// Where the people are over time, as the pictures of a card show it.

import { CYCLE, changed, offsetOf, stridesOf } from "../engine/grid.js";

/**
 * @typedef {{strategy: number, name: Words | null, times: number[], states: Map<string, number[]>}}
 *   Course
 */

/** @param {Trace} trace */
export function nodesOf({ share, models }) {
  const states = models.flatMap((model) => model.states);
  return [
    share,
    ...models.map((model) => model.count),
    ...states.flatMap((x) => [x.start, x.after]),
  ];
}

/**
 * A path's models end to end.
 * @param {import("../engine/run.js").Run} run
 * @param {Trace} trace
 * @param {number[]} at
 * @returns {Course}
 */
function courseOf(run, trace, at) {
  const share = run.at(trace.share, at);
  const names = trace.models.flatMap((model) => model.states.map((state) => state.name));
  /** @type {Course} */
  const course = {
    strategy: trace.strategy,
    name: trace.name,
    times: [],
    states: new Map(names.map((x) => [x, []])),
  };
  for (const model of trace.models) {
    const [count, length] = [run.at(model.count, at), run.at(model.length, at)];
    const origin = model.origin === null ? 0 : run.at(model.origin, at);
    for (let cycle = 0; cycle <= count; cycle++) course.times.push(origin + cycle * length);
    for (const [name, people] of course.states) {
      const state = model.states.find((own) => own.name === name);
      const [after, arrivals] = state
        ? [state.after, state.arrivals].map((x) => inCycles(run, x, at, count))
        : [];
      const held = state ? [run.at(state.start, at), ...after] : new Array(count + 1).fill(0);
      // People join at the start of each cycle, and so nobody does at the horizon.
      for (const [cycle, own] of held.entries())
        people.push(share * (own + (arrivals?.[cycle] ?? 0)));
    }
  }
  return course;
}

/**
 * @param {import("../engine/run.js").Run} run
 * @param {NodeIndex} node
 * @param {number[]} at
 * @param {number} count
 */
function inCycles(run, node, at, count) {
  const grid = run.value(node);
  const first = offsetOf(grid.shape, changed(at, CYCLE, 0));
  const step = stridesOf(grid.shape)[CYCLE];
  return Array.from({ length: count }, (_, cycle) => grid.data[first + cycle * step]);
}

/**
 * The paths of a strategy that have the same states and times are added up.
 * @param {import("./case.js").Case} own
 * @param {number[]} at
 */
export function coursesOf({ run, variant }, at) {
  /** @type {Map<string, Course>} */
  const pooled = new Map();
  for (const trace of variant.traces.filter(({ share }) => run.at(share, at) !== 0)) {
    const course = courseOf(run, trace, at);
    const { strategy, states, times } = course;
    const key = JSON.stringify([strategy, [...states.keys()], times]);
    const known = pooled.get(key);
    if (!known) pooled.set(key, course);
    for (const [name, people] of known?.states ?? []) {
      for (const [i, more] of (states.get(name) ?? []).entries()) people[i] += more;
    }
    if (known) known.name = null;
  }
  return [...pooled.values()];
}
