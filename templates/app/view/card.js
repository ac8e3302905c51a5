// A model's card. It keeps its own style, inside a shadow root.

import { unpacked } from "./carried.js";
import { html } from "./dom.js";
import { box } from "./parts.js";
import { say } from "./words.js";

/** @param {import("./session.js").Session} session @param {Model} model */
export function cardView({ page, language }, model) {
  const host = html("div", { class: "card", id: "card" });
  const root = host.attachShadow({ mode: "open" });
  unpacked(`card-${page.models.indexOf(model)}-${language}`).then(({ style, body }) => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(style);
    root.adoptedStyleSheets = [sheet];
    // This is the only markup that the page parses. The card's writer has escaped all that users wrote.
    const main = html("div", {});
    main.innerHTML = body;
    root.append(main);
    for (const link of root.querySelectorAll("a[href]:not([href^='#'])"))
      link.setAttribute("target", "_blank");
  });
  // The page's own address holds its inputs, so a link within the card must not change it.
  root.addEventListener("click", (event) => {
    const href = /** @type {Element} */ (event.target).closest("a")?.getAttribute("href");
    if (!href?.startsWith("#")) return;
    event.preventDefault();
    root.getElementById(href.slice(1))?.scrollIntoView();
  });
  return [box("plain", html("p", {}, say("app.card_is_fixed"))), host];
}
