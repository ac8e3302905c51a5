// What the results on the screen are for: the labels, the scenario and the reader's changes.

import { scenarioKey } from "../analysis/settings.js";
import { html } from "./dom.js";
import { changeValue, fieldTitle, placeText } from "./names.js";
import { box, bullets, button, downloadOrPrint } from "./parts.js";
import { own, say } from "./words.js";

/** @typedef {import("./session.js").Session} Session */
/** @typedef {import("../analysis/case.js").Case} Case */

const MOST_LISTED = 12;

/** The scenario and the changes, in words. @param {Case} one @param {boolean} isNamed */
export function departures({ model, variant, changes }, isNamed) {
  const name = isNamed && `${own(model.title)}. `;
  const more = changes.length - MOST_LISTED;
  return [
    ...(variant.scenario ? [[name, `${say("fact.scenario")}: ${own(variant.title)}`]] : []),
    ...changes
      .slice(0, MOST_LISTED)
      .map((change) => [name, fieldTitle(change), ": ", changeValue(change)]),
    ...(more > 0 ? [[name, say("app.more_changes", { count: `${more}` })]] : []),
  ];
}

/** @param {Session} session @param {Case["picks"]} picks @param {(() => void) | null} download */
export function summary(session, picks, download) {
  const cases = session.models.map((model) => session.caseOf(model));
  const items = cases.flatMap((one) => departures(one, cases.length > 1));
  const resetAll = () => {
    const keys = cases.flatMap((one) => [
      scenarioKey(session.page, one.model),
      ...one.changes.map((x) => x.key),
    ]);
    session.change(keys.map((key) => [key, null]));
    session.rebuild();
    document.getElementById("results")?.focus({ preventScroll: true });
  };
  return [
    session.ignored.length &&
      box(
        "error",
        html("p", { role: "alert" }, say("app.ignored")),
        bullets(session.ignored.map((x) => html("code", {}, x))),
      ),
    html(
      "div",
      { class: "summary" },
      html("p", { class: "place" }, placeText(picks)),
      download && downloadOrPrint(download),
    ),
    items.length &&
      html(
        "div",
        { class: "departures" },
        html("strong", {}, say("app.your_changes")),
        bullets(items),
        button("reset-all", say("app.reset_all"), resetAll, { class: "link" }),
      ),
  ];
}
