// The field of one element of an input: its box or list, its slider, and what is said beside it.

import { UNREAD } from "../analysis/settings.js";
import { html, replace } from "./dom.js";
import { fieldTitle, inputValue } from "./names.js";
import { button } from "./parts.js";
import { changeProblem, modelProblem } from "./problems.js";
import { fieldText, fromField, readTyped } from "./typed.js";
import { own, phrase, say } from "./words.js";

/** @typedef {import("./dom.js").Content} Content */
/** @typedef {import("../analysis/case.js").Case} Case */

const SLIDER_STEPS = 100;
const SHOWN_DIGITS = 7;

export class FieldView {
  /**
   * @param {import("./session.js").Session} session
   * @param {Case} one
   * @param {import("../analysis/settings.js").Field} field
   * @param {string} label if it is one of several
   */
  constructor(session, one, field, label) {
    this.session = session;
    this.model = one.model;
    this.field = field;
    this.node = /** @type {NodeIndex} */ (field.input.node);
    this.id = `field-${encodeURIComponent(field.key)}`;
    /** What was last typed, if others might read it in another way. */
    this.doubtful = "";
    this.ends = field.input.range?.map((end) => one.base.at(end, field.cell.at)) ?? [];

    const described = { id: this.id, name: field.key, "aria-describedby": `${this.id}-message` };
    const named = label ? { ...described, "aria-label": fieldTitle(field) } : described;
    this.control = field.input.form === "number" ? this.box(named) : this.list(named);
    this.slider = this.ends[0] < this.ends[1] ? this.newSlider() : null;
    this.message = html("p", { id: `${this.id}-message`, class: "message" });
    this.reset = button(`${this.id}-reset`, say("app.reset"), () => this.undo(), {
      class: "link",
      "aria-label": `${say("app.reset")}: ${fieldTitle(field)}`,
    });
    const unit = field.input.form === "number" && own(field.input.unit);
    const ends = this.ends.map((end) => html("span", {}, fieldText(end / field.input.scale, 4)));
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
      this.slider && html("div", { class: "slider" }, ends[0], this.slider, ends[1]),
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
      const { value, isDoubtful } = readTyped(
        own(unit).startsWith("%") ? box.value.replace(/%\s*$/, "") : box.value,
      );
      this.doubtful = isDoubtful ? box.value : "";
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

  newSlider() {
    const { scale } = this.field.input;
    const [low, high] = this.ends.map((end) => Number((end / scale).toPrecision(12)));
    const rough = 10 ** Math.ceil(Math.log10((high - low) / SLIDER_STEPS) - 1e-9);
    const fine = (high - low) / rough < SLIDER_STEPS / 5 ? rough / 10 : rough;
    // A time is often a whole number of cycles, and a count of people is whole.
    const isWhole = this.field.input.isWhole && Number.isInteger(low) && Number.isInteger(high);
    const step = Number((isWhole ? Math.max(fine, 1) : fine).toPrecision(1));
    const [min, max] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
    const slider = html("input", {
      id: `${this.id}-slider`,
      type: "range",
      min,
      max,
      "aria-label": fieldTitle(this.field),
    });
    slider.addEventListener("input", () => {
      const value = Math.min(
        Math.max(Number((slider.valueAsNumber * step).toPrecision(12)), low),
        high,
      );
      this.doubtful = "";
      this.set(fromField(value, scale), "");
    });
    this.step = step;
    return slider;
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
    this.doubtful = "";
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
        change?.problem === "unread" ? change.text.replace(UNREAD, "") : this.doubtful || shown;
    }
    if (this.slider && this.step && Number.isFinite(value)) {
      this.slider.valueAsNumber = Math.round(value / input.scale / this.step);
      this.slider.setAttribute(
        "aria-valuetext",
        `${fieldText(value / input.scale, SHOWN_DIGITS)} ${own(input.unit)}`,
      );
    }
    this.control.setAttribute("aria-invalid", `${Boolean(problem)}`);
    this.element.className = `field${change ? " changed" : ""}${problem ? " invalid" : ""}`;
    this.reset.hidden = !change;
    replace(this.message, problem || this.remarks(one, value, Boolean(change)));
  }

  /** @param {Case} one @param {number} value @param {boolean} isChanged @returns {Content} */
  remarks(one, value, isChanged) {
    const { input } = this.field;
    const isOutside = isChanged && (value < this.ends[0] || value > this.ends[1]);
    const reading = value / input.scale;
    const key = Math.abs(reading) < 1000 ? "app.read_as_decimal" : "app.read_as_thousands";
    return [
      this.doubtful && html("strong", {}, say(key, { value: fieldText(reading) }), " "),
      isChanged && phrase("app.changed_from", { value: inputValue(input, this.unchanged(one)) }),
      isOutside && [" ", html("strong", {}, say("app.outside_range"))],
    ];
  }
}
