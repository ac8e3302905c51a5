// The side of the page in which a reader picks labels and a scenario, and changes inputs.

import { baseOf } from "../analysis/case.js";
import { axesOf } from "../analysis/cells.js";
import { fieldsOf, optionOf, pickerKey, scenarioKey, understood } from "../analysis/settings.js";
import { html } from "./dom.js";
import { FieldView } from "./field.js";
import { fieldTitle, labelsText } from "./names.js";
import { bullets, choice, folding, note } from "./parts.js";
import { own, phrase, say } from "./words.js";

/** @typedef {import("../analysis/case.js").Case} Case */

const MOST_LISTED = 12;
const BESIDE_RESULTS = "(min-width: 60rem)"; // as in page.css

/**
 * Whether a scenario gives an element a value of its own, which the reader's would hide.
 * @param {Page} page
 * @param {Model} model
 * @param {Variant} variant
 * @param {import("../analysis/settings.js").Field} field
 */
function sets(page, model, variant, { key, input }) {
  const [own, usual] = [variant, model.variants[0]].map((one) => {
    const field = fieldsOf(page, model, one).get(key);
    const value = field && baseOf(page, one).run.at(field.input.node ?? 0, field.cell.at);
    return input.form === "text" ? one.graph.texts[value ?? -1] : value;
  });
  return variant.changes.includes(input.name) && !Object.is(own, usual);
}

export class InputsView {
  /** @param {import("./session.js").Session} session */
  constructor(session) {
    this.session = session;
    /** @type {FieldView[]} */
    this.fields = [];
    const { model, page } = session;
    const cases = session.models.map((one) => session.caseOf(one));
    const pickers = page.pickers.filter(({ dim, isBy }) =>
      model
        ? isBy[page.models.indexOf(model)]
        : page.league?.places.some(({ labels }) => dim in labels),
    );
    /** @param {Case} one @param {number} i */
    const apart = (one, i) =>
      html(
        "div",
        { class: "member" },
        folding(
          session,
          `inputs-of-${i}`,
          html("h3", {}, own(one.model.title)),
          () => this.ofModel(one),
          matchMedia(BESIDE_RESULTS).matches,
        ),
      );
    this.element = html(
      "section",
      { class: "inputs", "aria-labelledby": "inputs-title" },
      html("h2", { id: "inputs-title" }, say("app.inputs")),
      pickers.map((picker) => this.picker(picker)),
      model ? this.ofModel(cases[0]) : cases.map(apart),
    );
  }

  update() {
    for (const field of this.fields) field.update();
  }

  /** @param {Picker} picker */
  picker(picker) {
    const { session } = this;
    const titles = picker.options.map(({ title }) => own(title));
    const chosen = picker.options.indexOf(optionOf(picker, session.settings));
    return choice(`pick-${picker.dim}`, own(picker.title), titles, chosen, (i) => {
      session.change([[pickerKey(picker), picker.options[i].label]]);
      session.rebuild();
    });
  }

  /** @param {Case} one */
  preset({ model, variant }) {
    const { session } = this;
    const key = scenarioKey(session.page, model);
    const titles = model.variants.map(({ title }) => own(title));
    const list = choice(
      `preset-${encodeURIComponent(model.name)}`,
      say("fact.scenario"),
      titles,
      model.variants.indexOf(variant),
      (i) => {
        const chosen = model.variants[i];
        const hiding = session
          .caseOf(model)
          .changes.filter((x) => sets(session.page, model, chosen, x));
        session.change([
          [key, chosen.scenario || null],
          ...hiding.map((x) => /** @type {[string, null]} */ ([x.key, null])),
        ]);
        ({ ignored: session.ignored } = understood(session.page, [...session.settings]));
        session.view.set(`replaced-${key}`, hiding.map(fieldTitle).join("; "));
        session.rebuild();
      },
    );
    const names = session.view.get(`replaced-${key}`);
    session.view.delete(`replaced-${key}`);
    return [
      list,
      own(variant.about) && note(own(variant.about)),
      names && html("p", { class: "message", role: "status" }, say("app.replaced", { names })),
    ];
  }

  /** @param {Case} one */
  ofModel(one) {
    const { session } = this;
    const id = `advanced-${encodeURIComponent(one.model.name)}`;
    const first = one.variant.inputs.filter(({ isUser }) => isUser);
    const others = one.variant.inputs.filter(({ isUser }) => !isUser);
    const isOpen = !first.length && session.model !== null;
    const groups = [...new Set(others.map(({ group }) => own(group)))];
    /** @param {Input[]} inputs */
    const shown = (inputs) => inputs.map((input) => this.input(session.caseOf(one.model), input));
    /** @param {string} title @param {number} i */
    const group = (title, i) => {
      const members = () => shown(others.filter((input) => own(input.group) === title));
      return groups.length > 1
        ? folding(session, `${id}-${i}`, title, members, isOpen && !i)
        : members();
    };
    return [
      one.model.variants.length > 1 && this.preset(one),
      !one.lacking.length && [
        shown(first),
        others.length &&
          html(
            "div",
            { class: "advanced" },
            folding(session, id, say("app.advanced"), () => groups.map(group), isOpen),
          ),
      ],
      one.lacking.length &&
        note(
          say("app.lacking", {
            place: one.lacking.map(({ option }) => own(option.title)).join(", "),
          }),
        ),
    ];
  }

  /** @param {Case} one @param {Input} input */
  input(one, input) {
    const id = `input-${encodeURIComponent(one.model.name)}-${input.name}`;
    const { lists, fields } = this.elements(one, input, id);
    const title =
      fields.length === 1 && !lists.length
        ? html("label", { for: fields[0].id }, own(input.title))
        : own(input.title);
    const formula = html("code", {}, input.formula);
    const sources =
      input.sources.length &&
      folding(this.session, `${id}-source`, say("column.source"), () => bullets(input.sources));
    return html(
      "div",
      { class: "input", role: "group", "aria-labelledby": id },
      html("div", { id, class: "title" }, title),
      own(input.about) && note(own(input.about)),
      lists,
      fields.map((field) => field.element),
      input.formula &&
        note(
          input.form === "formula"
            ? [say("app.not_editable"), " ", formula]
            : phrase("app.in_years", { formula }),
        ),
      html(
        "div",
        { class: "evidence" },
        own(input.standing) && html("span", { class: "standing" }, own(input.standing)),
        sources,
      ),
    );
  }

  /**
   * A field for each element at the picked labels, or if they are many, lists to choose among them.
   * @param {Case} one
   * @param {Input} input
   * @param {string} id
   */
  elements(one, input, id) {
    const { session } = this;
    if (input.node === null) return { lists: [], fields: [] };
    let cells = one.cells(input.node);
    const open = cells[0].labels.map(([axis]) => axis).filter((axis) => axis.labels.length > 1);
    const lists = [];
    for (const axis of axesOf(one.graph, [input.node]).filter((x) => open.includes(x))) {
      if (cells.length <= MOST_LISTED) break;
      const key = `${id}-${axis.name}`;
      const chosen = Math.min(session.view.get(key) ?? 0, axis.labels.length - 1);
      cells = cells.filter(({ at }) => at[axis.position] === chosen);
      lists.push(
        choice(
          key,
          own(axis.title),
          axis.shown.map((label) => own(label)),
          chosen,
          (i) => {
            session.view.set(key, i);
            session.rebuild();
          },
        ),
      );
    }
    const wanted = new Map(cells.map((cell) => [cell.at.join(), labelsText(cell.labels)]));
    const fields = [...one.fields.values()]
      .filter((field) => field.input === input && wanted.has(field.cell.at.join()))
      .map(
        (field) => new FieldView(session, one.model, field, wanted.get(field.cell.at.join()) ?? ""),
      );
    for (const field of fields) field.update();
    this.fields.push(...fields);
    return { lists, fields };
  }
}
