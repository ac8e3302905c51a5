// The field of one element of an input: its box or list, its slider, and what is said beside it.

import { UNREAD } from "../analysis/settings.js";
import { difference } from "../engine/grid.js";
import { html, plainText, replace } from "./dom.js";
import { fieldTitle, inputValue } from "./names.js";
import { button } from "./parts.js";
import { changeProblem, modelProblem } from "./problems.js";
import { Slider } from "./slider.js";
import { fieldText, fromField, readTyped } from "./typed.js";
import { own, phrase, say } from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {import("../analysis/case.js").Case} Case */

const SHOWN_DIGITS = 7;

export class FieldView {
  /**
   * @param {import("./session.js").Session} session
   * @param {Model} model
   * @param {import("../analysis/settings.js").Field} field
   * @param {string} label if it is one of several
   */
  constructor(session, model, field, label) {
    this.session = session;
    this.model = model;
    this.field = field;
    this.node = /** @type {NodeIndex} */ (field.input.node);
    this.id = `field-${encodeURIComponent(field.key)}`;
    /**
     * What was last typed, if others might read it in another way, and how it was read.
     * @type {{text: string, reading: string} | null}
     */
    this.doubtful = null;

    const described = { id: this.id, name: field.key, "aria-describedby": `${this.id}-message` };
    const named = label ? { ...described, "aria-label": fieldTitle(field) } : described;
    this.control = field.input.form === "number" ? this.box(named) : this.list(named);
    const moved = (/** @type {number} */ value) => {
      this.doubtful = null;
      this.set(fromField(value, field.input.scale), "");
    };
    this.slider =
      field.input.range &&
      new Slider(`${this.id}-slider`, fieldTitle(field), field.input.isWhole, moved);
    this.message = html("p", { id: `${this.id}-message`, class: "message" });
    this.reset = button(`${this.id}-reset`, say("app.reset"), () => this.undo(), {
      class: "link",
      "aria-label": `${say("app.reset")}: ${fieldTitle(field)}`,
    });
    const unit = field.input.form === "number" && own(field.input.unit);
    this.element = html(
      "div",
      { class: "field" },
      label && html("label", { for: this.id, class: "element" }, label),
      html(
        "div",
        { class: "entry" },
        this.control,
        unit && html("span", { class: "unit" }, unit),
        this.reset,
      ),
      this.slider?.element,
      this.message,
    );
  }

  /** @param {import("./dom.js").Attributes} attributes */
  box(attributes) {
    const { scale, bounds, unit } = this.field.input;
    // A phone's keypad for decimals has no minus sign.
    const inputmode = bounds[0] === 0 ? "decimal" : "text";
    const box = html("input", {
      ...attributes,
      type: "text",
      inputmode,
      autocomplete: "off",
      spellcheck: "false",
    });
    box.addEventListener("input", () => {
      const { value, reading } = readTyped(
        own(unit).startsWith("%") ? box.value.replace(/%\s*$/, "") : box.value,
      );
      this.doubtful = reading ? { text: box.value, reading } : null;
      this.set(fromField(value, scale), UNREAD + box.value);
    });
    return box;
  }

  /** @param {import("./dom.js").Attributes} attributes */
  list(attributes) {
    const { input } = this.field;
    const codes = input.form === "switch" ? [1, 0] : input.options.map(({ code }) => code);
    const options = codes.map((code) =>
      html("option", { value: `${code}` }, inputValue(input, code)),
    );
    const list = html(
      "select",
      { ...attributes, change: () => this.set(Number(list.value), "") },
      options,
    );
    return list;
  }

  /** The value that it would have if the reader had not changed it. @param {Case} one */
  unchanged({ run, graph }) {
    return run.at(graph.nodes[this.node].inputs[0], this.field.cell.at);
  }

  /** @param {number} value @param {string} unread what to keep if that is NaN */
  set(value, unread) {
    const one = this.session.caseOf(this.model);
    const text = Number.isNaN(value)
      ? unread
      : this.field.input.form === "text"
        ? one.graph.texts[value]
        : `${value}`;
    this.session.change([[this.field.key, value === this.unchanged(one) ? null : text]]);
    this.session.refresh();
  }

  undo() {
    this.doubtful = null;
    this.session.change([[this.field.key, null]]);
    this.session.refresh();
    this.control.focus();
  }

  update() {
    const one = this.session.caseOf(this.model);
    const { key, input, cell } = this.field;
    const change = one.changes.find((own) => own.key === key);
    const value = change ? change.value : one.run.at(this.node, cell.at);
    const isSuspect = !one.isValid && one.suspects.some((own) => own.key === key);
    const problem = change?.problem ? changeProblem(change) : isSuspect && modelProblem(one);

    if (input.form !== "number") this.control.value = `${value}`;
    else if (document.activeElement !== this.control) {
      const shown = fieldText(value / input.scale, change ? 15 : SHOWN_DIGITS);
      this.control.value =
        change?.problem === "unread"
          ? change.text.replace(UNREAD, "")
          : (this.doubtful?.text ?? shown);
    }
    const ends = one.rangeOf(this.field);
    const spoken = plainText(inputValue(input, value));
    this.slider?.update(
      ends.map((end) => end / input.scale),
      value / input.scale,
      spoken,
    );
    this.control.setAttribute("aria-invalid", `${Boolean(problem)}`);
    this.element.className = `field${change ? " changed" : ""}${problem ? " invalid" : ""}`;
    this.reset.hidden = !change;
    replace(this.message, problem || this.remarks(one, value, change ? ends : null));
  }

  /**
   * @param {Case} one
   * @param {number} value
   * @param {number[] | null} ends of its range, if it is changed
   * @returns {Content}
   */
  remarks(one, value, ends) {
    const { input } = this.field;
    const isOutside = ends && (difference(value, ends[0]) < 0 || difference(value, ends[1]) > 0);
    const read = { value: fieldText(value / input.scale) };
    // 0.03 for a rate of 3% is most likely meant as 3%.
    const [typed, usual] = [value / input.scale, this.unchanged(one) / input.scale];
    const isShare =
      ends && input.scale === 0.01 && typed > 0 && typed < 1 && usual > 10 * typed && usual >= 1;
    const meant = { value: plainText(inputValue(input, typed)), typed: fieldText(100 * typed) };
    return [
      isShare && html("strong", {}, say("app.read_as_percentage", meant), " "),
      this.doubtful && html("strong", {}, say(`app.read_as_${this.doubtful.reading}`, read), " "),
      ends && phrase("app.changed_from", { value: inputValue(input, this.unchanged(one)) }),
      isOutside && [" ", html("strong", {}, say("app.outside_range"))],
    ];
  }
}
