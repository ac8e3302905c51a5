// The pieces that every view is made of.

import { flat, html, plainText, replace } from "./dom.js";
import { say } from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {import("./session.js").Session} Session */

const MOST_ON_PHONE = 3; // columns

/** @param {string} id @param {Content} title @param {...Content} content */
export function panel(id, title, ...content) {
  return html(
    "section",
    { class: "panel", id, "aria-labelledby": `${id}-title` },
    html("h2", { id: `${id}-title` }, title),
    content,
  );
}

/** @param {...Content} content */
export function note(...content) {
  return html("p", { class: "note" }, content);
}

/** @param {"error" | "caution" | "plain"} kind @param {...Content} content */
export function box(kind, ...content) {
  return html("div", { class: `box ${kind}` }, content);
}

/** @param {Content[]} items */
export function bullets(items) {
  return html(
    "ul",
    {},
    items.map((item) => html("li", {}, item)),
  );
}

/**
 * @param {string} id
 * @param {Content} text
 * @param {() => void} click
 * @param {import("./dom.js").Attributes} [more]
 */
export function button(id, text, click, more = {}) {
  return html("button", { id, type: "button", click, ...more }, text);
}

/** @param {() => void} download */
export function downloadOrPrint(download) {
  return html(
    "div",
    { class: "actions" },
    button("download", say("app.download"), download),
    button("print", say("app.print"), () => print()),
  );
}

/**
 * The first `keys` columns head their rows, and the others hold numbers. A row of one cell is a
 * heading among the rows.
 * @param {string} title @param {Content[]} columns @param {Content[][]} rows @param {number} [keys]
 */
export function table(title, columns, rows, keys = 1) {
  // On a phone a wide table becomes a list, in which each cell has its own heading.
  const titles = columns.length > MOST_ON_PHONE ? columns.map(plainText) : [];
  /** @param {Content} content @param {number} i */
  const cell = (content, i) =>
    i < keys
      ? html("th", { scope: "row" }, content)
      : html("td", { "data-title": titles[i] }, flat(content).length && html("div", {}, content));
  /** @param {Content[]} cells */
  const row = (cells) => {
    if (cells.length > 1) return html("tr", {}, cells.map(cell));
    const heading = html("th", { colspan: columns.length, scope: "colgroup" }, cells);
    return html("tr", { class: "group" }, heading);
  };
  const headings = columns.map((x, i) =>
    html("th", { scope: "col", class: i < keys ? null : "number" }, x),
  );
  return html(
    "div",
    { class: "wide", tabindex: 0, role: "region", "aria-label": title },
    html(
      "table",
      { class: titles.length > 0 && "stacking" },
      html("thead", {}, html("tr", {}, headings)),
      html("tbody", {}, rows.map(row)),
    ),
  );
}

/**
 * A section that stays open or shut as the results change. Its content is made only when it is
 * open.
 * @param {Session} session
 * @param {string} id
 * @param {Content} title
 * @param {() => Content} content
 * @param {boolean} [isOpenAtFirst]
 */
export function folding({ view }, id, title, content, isOpenAtFirst = false) {
  const body = html("div", {});
  const open = view.get(id) ?? isOpenAtFirst;
  const details = html("details", { open }, html("summary", { id }, title), body);
  if (open) replace(body, content());
  details.addEventListener("toggle", () => {
    if (!details.isConnected) return;
    view.set(id, details.open);
    if (details.open && !body.hasChildNodes()) replace(body, content());
  });
  return details;
}

/**
 * @param {string} id
 * @param {string} title
 * @param {string[]} options
 * @param {number} chosen
 * @param {(index: number) => void} choose
 */
export function choice(id, title, options, chosen, choose) {
  const list = html(
    "select",
    { id, change: () => choose(list.selectedIndex) },
    options.map((text, i) => html("option", { selected: i === chosen }, text)),
  );
  return html("div", { class: "choice" }, html("label", { for: id }, title), list);
}

/**
 * Starts a job, and shows its progress until its result takes that place.
 * @param {Session} session @param {"tornado" | "draws"} kind @param {Model} model
 * @param {(result: any) => Content} shown
 */
export function awaited(session, kind, model, shown) {
  const bar = html("progress", { max: 1, value: 0 });
  const waiting = html("label", { class: "waiting" }, say(`app.running_${kind}`), bar);
  const place = html("div", { class: "awaited", "aria-busy": "true" }, waiting);
  // It keeps the room that its last result took, so that what follows does not jump.
  place.style.minHeight = session.view.get(`height-${kind}`) ?? "";
  session.jobs.start(kind, model, session.scenario, ({ progress, result, failure }) => {
    if (progress !== undefined) bar.value = progress;
    else {
      replace(
        place,
        result ? shown(result) : box("error", html("p", {}, say("app.failed")), note(failure)),
      );
      place.removeAttribute("aria-busy");
      place.style.minHeight = "";
      if (place.isConnected) session.view.set(`height-${kind}`, `${place.offsetHeight}px`);
    }
  });
  return place;
}
