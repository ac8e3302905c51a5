// Says why there are no results, and what else a reader must know before quoting any.

import { UNREAD } from "../analysis/settings.js";
import { CYCLE, numberOf } from "../engine/grid.js";
import { quoted } from "../engine/violations.js";
import { html } from "./dom.js";
import { changeValue, fieldTitle, inputValue, placeText } from "./names.js";
import { box, bullets } from "./parts.js";
import { fill, number, own, phrase, say } from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {import("../analysis/case.js").Case} Case */

/**
 * What is wrong with a value by itself.
 * @param {import("../analysis/case.js").Change} change
 * @returns {Content}
 */
export function changeProblem({ input, problem, text }) {
  if (problem === "unread" && input.form !== "number") return say("app.not_an_option");
  if (problem === "unread")
    return say(text.startsWith(UNREAD) ? "app.not_a_number" : "app.not_in_address");
  const bounds = input.bounds.map(numberOf);
  const [low, high] = bounds.map((end) => inputValue(input, end));
  const key = bounds[0] === -Infinity ? "at_most" : bounds[1] === Infinity ? "at_least" : "between";
  return phrase(`app.${key}`, { low, high });
}

/**
 * @param {Graph} graph
 * @param {import("../engine/violations.js").Violation} violation
 * @returns {Content}
 */
export function faultText(graph, violation) {
  const { fault, axes } = graph.nodes[violation.node];
  const { value, sum } = quoted(violation);
  const slots = { value: number(value, { digits: 6 }), sum: number(sum, { digits: 6 }) };
  const message = fill(
    fault === undefined ? say("app_fault.overflow") : own(graph.faults[fault].message),
    slots,
  );
  const places = axes.flatMap((a) => {
    const { position, shown, title } = graph.axes[a];
    const index = violation.at[position];
    if (position === CYCLE) return [`${say("trace.cycle")} ${index + 1}`];
    return shown.length > 1 ? [`${own(title)}: ${own(shown[index])}`] : [];
  });
  return [message, places.length && ` (${places.join("; ")})`];
}

/** What stops a model that has only usable values. @param {Case} one @returns {Content} */
export function modelProblem({ graph, violation, isTooLarge }) {
  return isTooLarge ? say("app.too_large") : violation && faultText(graph, violation);
}

/** @param {Case} one */
function mismatchBox({ model, mismatches }) {
  const items = mismatches.map(({ name, found, wanted }) =>
    phrase("app.mismatch_of", {
      name,
      found: number(found, { digits: 12 }),
      wanted: number(wanted, { digits: 12 }),
    }),
  );
  return box(
    "error",
    html("h2", {}, say("app.mismatch", { model: own(model.title) })),
    html("p", {}, say("app.mismatch_means")),
    bullets(items),
  );
}

/** Each once, in the language on the screen. @param {Case[]} cases */
export function warningsOf(cases) {
  return [...new Set(cases.flatMap((one) => one.warnings.map((warning) => own(warning))))];
}

/** Why its inputs give no results. @param {Case} one @returns {Content[]} */
export function reasons(one) {
  const mistyped = one.changes.filter((change) => change.problem);
  if (!mistyped.length) return [modelProblem(one)].filter(Boolean);
  return mistyped.map((x) => [fieldTitle(x), ": ", changeValue(x), ". ", changeProblem(x)]);
}

/** In place of the results of a case that has none. @param {Case} one */
export function noResults(one) {
  if (one.mismatches.length) return mismatchBox(one);
  const title = html("h2", {}, say("app.no_results", { model: own(one.model.title) }));
  if (one.isValid)
    return box(
      "plain",
      title,
      html("p", {}, say("app.lacking", { place: placeText(one.lacking) })),
    );
  if (one.changes.some((change) => change.problem))
    return box("error", title, bullets(reasons(one)));
  const fault = one.violation && one.graph.nodes[one.violation.node].fault;
  return box(
    "error",
    title,
    html("p", {}, modelProblem(one)),
    html("p", {}, say("app.suspects", { names: one.suspects.map(fieldTitle).join("; ") })),
    typeof fault === "number" &&
      html(
        "details",
        { class: "evidence" },
        html("summary", {}, say("app.in_spec")),
        html("code", {}, one.graph.faults[fault].line),
      ),
  );
}

/**
 * The authors' caution, and the warnings on these inputs.
 * @param {Case} one
 * @param {boolean} isNamed
 */
export function cautions(one, isNamed) {
  const { model } = one;
  const name = isNamed ? `${own(model.title)}. ` : "";
  const warnings = [...own(model.alerts), ...warningsOf([one])];
  const [first, ...rest] = own(model.caution);
  return [
    first &&
      box(
        "caution",
        html("p", {}, html("strong", {}, name, say("app.authors_caution")), " ", first),
        rest.map((text) => html("p", {}, text)),
      ),
    warnings.length &&
      box(
        "caution",
        html("p", {}, html("strong", {}, name, say("heading.warnings"))),
        bullets(warnings),
      ),
  ];
}
