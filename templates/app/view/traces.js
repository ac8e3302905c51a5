// Where the people are over time: a chart for each strategy, and its numbers.

import { axesOf } from "../analysis/cells.js";
import { coursesOf, nodesOf } from "../analysis/traces.js";
import { lineChart } from "../charts/lines.js";
import { key } from "../charts/style.js";
import { html } from "./dom.js";
import { strategyTitle } from "./names.js";
import { choice, folding, note, panel, table } from "./parts.js";
import { decimalsFor, number, own, say } from "./words.js";

/** @typedef {import("./session.js").Session} Session */
/** @typedef {import("../analysis/case.js").Case} Case */

const MOST_CHARTS = 12;
const MOST_ROWS = 40;
const SIDE_BY_SIDE = 640; // the least width for two charts in a row

/**
 * The element to trace, with a list for each dimension that is not picked.
 * @param {Session} session
 * @param {Case} one
 */
function chosenLabels(session, one) {
  const at = new Array(one.graph.rank).fill(0);
  const lists = axesOf(one.graph, one.variant.traces.flatMap(nodesOf)).map((axis) => {
    const [id, picked] = [
      `trace-${axis.name}`,
      axis.labels.indexOf(one.labels.get(axis.name) ?? ""),
    ];
    at[axis.position] =
      picked >= 0 ? picked : Math.min(session.view.get(id) ?? 0, axis.labels.length - 1);
    const choose = (/** @type {number} */ i) => {
      session.view.set(id, i);
      session.refresh();
    };
    const titles = axis.shown.map((label) => own(label));
    return (
      picked < 0 &&
      titles.length > 1 &&
      choice(id, own(axis.title), titles, at[axis.position], choose)
    );
  });
  return { at, lists };
}

/** @param {Session} session @param {Case} one @param {number} width */
export function tracePanel(session, one, width) {
  const { traces, hasPeople } = one.variant;
  if (!traces.length) return null;
  const { at, lists } = chosenLabels(session, one);
  const all = coursesOf(one, at);
  const courses = all.slice(0, MOST_CHARTS);
  const every = traces.flatMap(({ models }) => models.flatMap((model) => model.states));
  const states = [...new Map(every.map((state) => [state.name, state])).values()];
  const isShown = (/** @type {string} */ name) => session.view.get(`state-${name}`) ?? true;

  const legend = states.map(({ name, title }, i) => {
    const change = () => {
      session.view.set(`state-${name}`, !isShown(name));
      session.refresh();
    };
    const tick = html("input", {
      id: `state-${name}`,
      type: "checkbox",
      checked: isShown(name),
      change,
    });
    return html("label", {}, tick, key(i, "line"), own(title));
  });
  /** @param {import("../analysis/traces.js").Course} course */
  const titleOf = ({ strategy, name }) =>
    [strategyTitle(one.model, strategy), name && own(name)].filter(Boolean).join(": ");
  const series = courses.map(({ times, states: people }) =>
    states.flatMap(({ name }, style) => {
      const values = people.get(name);
      return values && isShown(name) ? [{ xs: times, ys: values, style }] : [];
    }),
  );
  const top = series.flat().reduce((most, { ys }) => ys.reduce((a, b) => Math.max(a, b), most), 0);
  const each = courses.length > 1 && width >= SIDE_BY_SIDE ? Math.floor(width / 2) - 10 : width;
  const charts = courses.map((course, i) => {
    const frame = {
      width: each,
      title: titleOf(course),
      x: say("trace.time"),
      y: say(hasPeople ? "plot.people" : "plot.share"),
    };
    return html(
      "figure",
      {},
      html("figcaption", {}, titleOf(course)),
      lineChart(frame, series[i], top, !hasPeople),
    );
  });
  return panel(
    "trace",
    say(hasPeople ? "plot.trace_people" : "plot.trace"),
    html("div", { class: "choices" }, lists),
    html("div", { class: "legend", role: "group", "aria-label": say("app.states") }, legend),
    html("div", { class: "charts" }, charts),
    all.length > courses.length &&
      note(say("app.some_paths", { some: `${courses.length}`, all: `${all.length}` })),
    folding(session, "trace-table", say("app.as_table"), () =>
      courses.map((course) => [
        html("h3", {}, titleOf(course)),
        courseTable(course, titleOf(course), states),
      ]),
    ),
  );
}

/**
 * @param {import("../analysis/traces.js").Course} course
 * @param {string} title
 * @param {TracedState[]} every
 */
function courseTable({ times, states }, title, every) {
  const step = Math.ceil(times.length / MOST_ROWS);
  const rows = [...times.keys()].filter((i) => i % step === 0 || i === times.length - 1);
  const columns = [times, ...states.values()].map((values) => {
    const decimals = decimalsFor(rows.map((i) => values[i]));
    return rows.map((i) => number(values[i], { decimals }));
  });
  const titles = [...states.keys()].flatMap((name) =>
    every.filter((x) => x.name === name).map((x) => own(x.title)),
  );
  return table(
    title,
    [say("trace.time"), ...titles],
    rows.map((_, row) => columns.map((cells) => cells[row])),
  );
}
