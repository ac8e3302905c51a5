// Where a reader saves, loads, compares, exports and imports scenarios.

import { pickerKey, scenarioKey, VIEW_KEYS } from "../analysis/settings.js";
import { html } from "./dom.js";
import { download } from "./files.js";
import { box, button, note, panel } from "./parts.js";
import { LONGEST_NAME, Refusal, SavedScenarios } from "./saved.js";
import { sideBySide } from "./side_by_side.js";
import { own, say } from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/**
 * @typedef {import("./side_by_side.js").Column & {id: string, isTicked: boolean, actions?: Content,
 *   problem?: Content}} Entry
 */

export class ScenariosView {
  /** @param {import("./session.js").Session} session */
  constructor(session) {
    this.session = session;
    this.saved = new SavedScenarios(session.page);
    /** What came of the last action. It is shown once. @type {Content} */
    this.outcome = null;
  }

  /** @param {"plain" | "error"} kind @param {...Content} content */
  report(kind, ...content) {
    this.outcome = box(kind, html("p", { role: kind === "error" ? "alert" : "status" }, content));
    this.session.refresh();
  }

  form() {
    const { session } = this;
    const name = html("input", {
      id: "scenario-name",
      type: "text",
      maxlength: LONGEST_NAME,
      autocomplete: "off",
    });
    name.value = session.view.get("scenario-name") ?? "";
    name.addEventListener("input", () => session.view.set("scenario-name", name.value));
    const save = () => {
      if (!name.value.trim()) return this.report("error", say("app.needs_name"));
      if (!session.page.models.every((model) => session.caseOf(model).isValid))
        return this.report("error", say("app.cannot_save"));
      const [given] = this.saved.add([
        { name: name.value.trim(), settings: Object.fromEntries(session.scenario) },
      ]);
      session.view.delete("scenario-name");
      this.report("plain", say("app.saved_as", { name: given }));
    };
    name.addEventListener("keydown", ({ key }) => key === "Enter" && save());
    return html(
      "div",
      { class: "saving" },
      html("label", { for: name.id }, say("app.scenario_name")),
      html(
        "div",
        { class: "entry" },
        name,
        button("save", say("app.save"), save, { class: "primary" }),
      ),
    );
  }

  files() {
    const file = html("input", {
      id: "import-file",
      type: "file",
      accept: ".json,application/json",
      hidden: true,
    });
    file.addEventListener("change", async () => {
      try {
        const names = await this.saved.import(/** @type {FileList} */ (file.files)[0]);
        this.report("plain", say("app.imported", { count: `${names.length}` }));
      } catch (failure) {
        const why = failure instanceof Refusal ? say(failure.message, failure.slots) : `${failure}`;
        this.report("error", say("app.not_imported"), " ", why);
      }
    });
    const write = () =>
      download(
        `${this.saved.models.join("+")}.scenarios.json`,
        "application/json",
        this.saved.written(this.saved.all),
      );
    return html(
      "div",
      { class: "actions" },
      button("export", say("app.export"), write, { disabled: !this.saved.all.length }),
      button("import", say("app.import"), () => file.click()),
      file,
    );
  }

  /**
   * The authors' base case and scenarios at the labels that are picked, and the inputs as they are.
   * @returns {Entry[]}
   */
  builtIn() {
    const { page, model, scenario } = this.session;
    const labels = [...scenario].filter(([key]) =>
      page.pickers.some((picker) => pickerKey(picker) === key),
    );
    const presets = (model?.variants ?? []).slice(1).map((variant) => ({
      id: `preset-${variant.scenario}`,
      title: own(variant.title),
      settings: new Map([
        ...labels,
        [scenarioKey(page, /** @type {Model} */ (model)), variant.scenario],
      ]),
      isTicked: false,
    }));
    return [
      { id: "current", title: say("app.current"), settings: scenario, isTicked: true },
      { id: "base", title: say("dsa.base"), settings: new Map(labels), isTicked: true },
      ...presets,
    ];
  }

  /** @param {import("./saved.js").Saved} saved @returns {Entry} */
  ofReader(saved) {
    const { session } = this;
    const { name } = saved;
    const { settings, ignored } = this.saved.read(saved);
    const id = `saved-${encodeURIComponent(name.replace(/\p{Cs}/gu, ""))}`;
    const load = () => {
      const old = [...session.settings.keys()].filter((key) => !VIEW_KEYS.includes(key));
      session.change([
        ...old.map((key) => /** @type {[string, null]} */ ([key, null])),
        ...settings,
      ]);
      session.rebuild();
    };
    const undo = () =>
      this.report("plain", say("app.saved_as", { name: this.saved.add([saved])[0] }));
    const remove = () => {
      this.saved.remove(name);
      this.report(
        "plain",
        say("app.deleted", { name }),
        " ",
        button("undo", say("app.undo"), undo, { class: "link" }),
      );
      document.getElementById("undo")?.focus();
    };
    /** @param {string} action @param {() => void} click */
    const link = (action, click) =>
      button(`${id}-${action}`, say(`app.${action}`), click, {
        class: "link",
        "aria-label": `${say(`app.${action}`)}: ${name}`,
      });
    // It may have been saved with another version of the model.
    const problem =
      ignored.length > 0 && note(say("app.unusable", { name, entries: ignored.join(", ") }));
    return {
      id,
      title: name,
      settings,
      isTicked: true,
      actions: [!problem && link("load", load), link("delete", remove)],
      problem,
    };
  }

  /** @returns {Content} */
  content() {
    const { session } = this;
    const [builtIn, readers] = [
      this.builtIn(),
      this.saved.all.map((saved) => this.ofReader(saved)),
    ];
    /** @param {Entry} entry */
    const isTicked = ({ id, isTicked, problem }) => !problem && (session.view.get(id) ?? isTicked);
    /** @param {Entry} entry */
    const item = (entry) => {
      const change = () => {
        session.view.set(entry.id, !isTicked(entry));
        session.refresh();
      };
      const tick = html("input", {
        id: entry.id,
        type: "checkbox",
        checked: isTicked(entry),
        disabled: Boolean(entry.problem),
        change,
      });
      return html("li", {}, html("label", {}, tick, entry.title), entry.actions, entry.problem);
    };
    const columns = [...builtIn, ...readers].filter(isTicked);
    const { outcome } = this;
    this.outcome = null;
    return [
      html(
        "div",
        { class: "screen-only" },
        panel(
          "yours",
          say("app.your_scenarios"),
          this.form(),
          outcome,
          readers.length && html("ul", { class: "scenarios" }, readers.map(item)),
          this.saved.isStored
            ? note(say("app.where_saved"))
            : box("caution", html("p", {}, say("app.not_stored"))),
          this.files(),
        ),
      ),
      panel(
        "side-by-side",
        say("app.side_by_side"),
        html("ul", { class: "scenarios in-line screen-only" }, builtIn.map(item)),
        columns.length && sideBySide(session, columns),
      ),
    ];
  }
}
