// The whole screen: its header and tabs, the inputs, and the view that is open.

import { baseOf } from "../analysis/case.js";
import { cardView } from "./card.js";
import { html, joined, keepingFocus, replace } from "./dom.js";
import { downloadResults } from "./files.js";
import { InputsView } from "./inputs.js";
import { LeagueView } from "./league.js";
import { box, button, note } from "./parts.js";
import { noResults } from "./problems.js";
import { resultsView, verdictOf } from "./results.js";
import { ScenariosView } from "./scenarios.js";
import { summary } from "./summary.js";
import { hasDraws, uncertaintyView } from "./uncertainty.js";
import { inputsPanel } from "./used.js";
import { own, say, useLanguage } from "./words.js";

/** @typedef {import("./dom.js").Content} Content */

const PANEL_PADDING = 42; // with its borders
const WIDEST_CHART = 860;

export class Screen {
  /** @param {HTMLElement} root @param {import("./session.js").Session} session */
  constructor(root, session) {
    this.root = root;
    this.session = session;
    this.scenarios = new ScenariosView(session);
    /** @type {InputsView | null} */
    this.inputs = null;
    this.results = html("section", { id: "results", class: "results", tabindex: -1 });
    /** Read out as it changes, and on a phone kept in view while the reader types. */
    this.verdict = html("p", { id: "verdict", role: "status" });
    this.width = 0;
    session.refresh = () => this.guarded(() => this.refresh());
    session.rebuild = () => this.guarded(() => this.rebuild());
  }

  show() {
    const { session } = this;
    session.rebuild();
    addEventListener("hashchange", () => {
      session.readAddress();
      session.rebuild();
    });
    // On paper a list of the inputs takes the place of their fields.
    addEventListener("beforeprint", () => {
      const cases = session.models
        .map((model) => session.caseOf(model))
        .filter((one) => one.hasResults);
      const isWanted = cases.length && ["results", "uncertainty"].includes(this.tab);
      if (isWanted && !document.getElementById("inputs-used"))
        this.results.append(inputsPanel(cases));
    });
    addEventListener("afterprint", () => document.getElementById("inputs-used")?.remove());
    addEventListener(
      "resize",
      () => this.chartWidth() !== this.width && this.tab !== "card" && session.refresh(),
    );
  }

  /** Whatever goes wrong, no earlier result is left on the screen. @param {() => void} change */
  guarded(change) {
    try {
      keepingFocus(change);
    } catch (failure) {
      this.session.jobs.stop();
      replace(this.verdict, say("app.none_here"));
      const start = button("start-again", say("app.reset_all"), () => location.assign("#"));
      replace(
        this.results,
        box("error", html("p", { role: "alert" }, say("app.failed")), note(`${failure}`), start),
      );
      if (!this.results.isConnected) replace(this.root, this.results);
      reportError(failure);
    }
  }

  get tabs() {
    const { model } = this.session;
    return [
      "results",
      model && hasDraws(model) && "uncertainty",
      "scenarios",
      model?.hasCard && "card",
    ].filter((tab) => typeof tab === "string");
  }

  get tab() {
    return this.tabs.find((tab) => tab === this.session.settings.get("tab")) ?? "results";
  }

  chartWidth() {
    return Math.min(Math.max(this.results.clientWidth - PANEL_PADDING, 240), WIDEST_CHART);
  }

  /**
   * @param {string} key of a setting
   * @param {[string, string][]} options each with its title
   * @param {string} chosen
   * @param {string} title
   */
  switcher(key, options, chosen, title) {
    const { session } = this;
    const buttons = options.map(([value, text]) => {
      const choose = () => {
        if (key === "lang") session.change([[key, value]]);
        else if (value !== chosen) session.visit(key, value || null);
        session.rebuild();
      };
      return button(`${key}-${encodeURIComponent(value)}`, text, choose, {
        "aria-current": value === chosen && "true",
        lang: key === "lang" && value,
      });
    });
    return html("nav", { class: `switch-${key}`, "aria-label": title }, buttons);
  }

  header() {
    const { page, model, language } = this.session;
    /** @type {[string, string][]} */
    const languages = page.languages.map(({ code, words }) => [code, words["app.language"]]);
    /** @type {[string, string][]} */
    const models = page.models.map(({ name, title }) => [name, own(title)]);
    /** @type {[string, string][]} */
    const tabs = this.tabs.map((tab) => [tab, say(`app.tab_${tab}`)]);
    const facts = model?.facts.map(([name, text]) =>
      html("div", {}, html("dt", {}, own(name)), html("dd", {}, own(text))),
    );
    const isNamed = model && own(model.title) !== own(page.title);
    return html(
      "header",
      {},
      html(
        "div",
        { class: "masthead" },
        html(
          "div",
          { class: "within" },
          html("h1", {}, own(page.title)),
          this.switcher("lang", languages, page.languages[language].code, say("app.languages")),
          page.league &&
            this.switcher(
              "model",
              [["", say("portfolio.league")], ...models],
              model?.name ?? "",
              say("portfolio.the_models"),
            ),
        ),
      ),
      html(
        "div",
        { class: "subhead" },
        html(
          "div",
          { class: "within" },
          isNamed && html("p", { class: "model" }, own(model.title)),
          facts?.length && html("dl", { class: "facts" }, facts),
          this.switcher("tab", tabs, this.tab, say("heading.contents")),
        ),
      ),
    );
  }

  rebuild() {
    const { session, results } = this;
    const { page } = session;
    useLanguage(page, session.language);
    document.documentElement.lang = page.languages[session.language].code;
    document.title = own(page.title);
    results.setAttribute("aria-label", say(`app.tab_${this.tab}`));

    const hasInputs = this.tab !== "card";
    this.inputs = hasInputs ? new InputsView(session) : null;
    const toResults = () => {
      results.focus({ preventScroll: true });
      results.scrollIntoView();
    };
    const isChecked = page.models.every(
      ({ variants }) => !baseOf(page, variants[0]).mismatches.length,
    );
    const scrolled = this.root.querySelector(".inputs")?.scrollTop ?? 0;
    const main = this.root.querySelector("main") ?? html("main", {});
    main.className = hasInputs ? `within with-inputs on-${this.tab}` : "within";
    replace(main, this.inputs?.element, results);
    replace(
      this.root,
      button("skip", say("app.to_results"), toResults, { class: "skip" }),
      this.header(),
      main,
      html(
        "div",
        { class: "verdict", hidden: !hasInputs },
        this.verdict,
        button("to-results", say("app.to_results"), toResults),
      ),
      html(
        "footer",
        { class: "within" },
        joined(
          [
            say("app.private"),
            isChecked && html("span", { id: "checked" }, say("app.checked")),
            `modelspec ${page.version}`,
          ],
          " ",
        ),
      ),
    );
    this.refresh();
    this.inputs?.element.scrollTo(0, scrolled);
  }

  refresh() {
    const { session } = this;
    session.jobs.stop();
    this.width = this.chartWidth();
    const { content, verdict } = this.view();
    const height = scrollY > 0 ? this.results.offsetHeight : 0;
    this.inputs?.update();
    replace(this.results, content);
    // A number that is half typed must not shorten the page, and so lose the reader's place in it.
    const isEmpty = this.results.lastElementChild?.matches(".error");
    this.results.style.setProperty("--kept", isEmpty ? `${height}px` : "0");
    replace(this.verdict, verdict);
  }

  /** @returns {{content: Content, verdict: Content}} */
  view() {
    const { session, tab, width } = this;
    const { page, model, settings } = session;
    if (!model) {
      const cases = page.models.map((one) => session.caseOf(one));
      const league = new LeagueView(page, /** @type {League} */ (page.league), settings, cases);
      const verdict = league.rows ? league.sentences()[0] : say("app.none_here");
      if (tab === "scenarios")
        return {
          content: [summary(session, league.picks, null), this.scenarios.content()],
          verdict,
        };
      return {
        content: [
          summary(session, league.picks, league.rows && (() => league.download())),
          league.content(),
        ],
        verdict,
      };
    }
    if (tab === "card") return { content: cardView(session, model), verdict: null };
    const one = session.caseOf(model);
    const verdict = one.hasResults ? verdictOf(one) : say("app.none_here");
    const top = summary(
      session,
      one.picks,
      one.hasResults && tab === "results" ? () => downloadResults(one) : null,
    );
    if (tab === "scenarios")
      return {
        content: [top, !one.hasResults && noResults(one), this.scenarios.content()],
        verdict,
      };
    if (!one.hasResults) return { content: [top, noResults(one)], verdict };
    return {
      content: [top, (tab === "uncertainty" ? uncertaintyView : resultsView)(session, one, width)],
      verdict,
    };
  }
}
