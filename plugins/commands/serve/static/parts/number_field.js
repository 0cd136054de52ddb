// A number: a field with steps and a slider, held to the values that the other picks allow.

import { format, typed } from "../amounts.js";
import { without } from "../catalogue.js";
import { html } from "../dom.js";
import { compare, indexIn, valueAt } from "../exact.js";
import * as requests from "../requests.js";
import { Lane } from "../service.js";

const MOST_SLIDER_STEPS = 10n ** 9n;

export class NumberField {
  #asking = new Lane();
  #setting = new Lane();
  #state = null;
  /** The product's value, in steps from the low end. */
  #shown = 0n;
  /** While the visitor types, or a new value is being looked up, no answer overwrites the field. */
  #isEdited = false;
  #isSetting = false;

  constructor(name, catalogue, actions) {
    Object.assign(this, { name, catalogue, actions, range: catalogue.model.numbers[name] });
    const { range } = this;
    const label = catalogue.amountLabel(name);
    this.last = indexIn(range, range.high);
    if (compare(valueAt(range, this.last), range.high) > 0) this.last -= 1n;
    /** The ends that are still possible, and the value, each in steps from the low end. */
    [this.least, this.most, this.index] = [0n, this.last, 0n];
    const button = (kind, words, text, click) =>
      html("button", { class: kind, "aria-label": words, click }, text);
    this.less = button("less", `Decrease ${label}`, "−", () => this.#step(-1n));
    this.more = button("more", `Increase ${label}`, "+", () => this.#step(1n));
    this.field = html("input", {
      ...{
        inputmode: range.low[0] === "-" ? "text" : "decimal",
        role: "spinbutton",
        "aria-label": label,
      },
      input: () => {
        this.#isEdited = true;
        this.field.setCustomValidity("");
      },
      blur: () => (this.#isEdited = false),
      change: () => this.#read(),
      keydown: (event) => this.#onKey(event),
    });
    this.slider = html("input", {
      ...{ type: "range", min: 0, max: this.last, "aria-label": label },
      input: () => this.#display(this.#held(BigInt(this.slider.value))),
      change: () => this.#set(this.#held(BigInt(this.slider.value))),
    });
    this.slider.hidden = this.last > MOST_SLIDER_STEPS;
    this.ends = html("span", { class: "ends" });
    this.why = button("why", `Why? The range of ${label}`, "why?", () => this.#explain());
    this.release = button("release", `Unpick ${label}`, "unpick", () => {
      this.field.focus(); // this button is about to go
      actions.release(name);
    });
    const unit = html("span", { class: "quiet" }, catalogue.amount(name).unit);
    this.root = html(
      "div",
      { class: "number", "data-number": name },
      html("div", { class: "stepper" }, this.less, this.field, this.more, unit),
      this.slider,
      html("p", { class: "quiet" }, this.ends, this.why, this.release),
    );
    this.#showEnds();
  }

  update(state) {
    this.#state = state;
    this.release.hidden = !state.picks.has(this.name);
    this.root.dataset.state = this.release.hidden ? "open" : "picked";
    this.root.setAttribute("aria-busy", true);
    const finish = (extent) => {
      const ends = extent ? [extent.least, extent.most] : [];
      [this.least = 0n, this.most = this.last] = ends.map((end) => indexIn(this.range, end));
      this.#showEnds();
      this.root.setAttribute("aria-busy", false);
    };
    this.#asking.run(
      async (ask) => finish(await this.#extent(ask)),
      () => finish(null),
    );
  }

  /** Without a product, the field keeps the visitor's own value. */
  show(value = this.#state.picks.get(this.name)) {
    if (value === undefined || this.#isSetting) return;
    this.#shown = indexIn(this.range, value);
    if (!this.#isEdited) this.#display(this.#shown);
  }

  /** The least and the most that the other picks allow, perhaps under a further condition. */
  async #extent(ask, ...conditions) {
    const state = { ...this.#state, picks: without(this.#state.picks, [this.name]) };
    const { assume, limits } = requests.query(this.catalogue, state);
    const only = [requests.quoted(this.name)];
    const answer = await ask("options", {
      assume: [...assume, ...conditions],
      limits,
      only,
      weights: {},
    });
    return answer.numbers[this.name];
  }

  #held(index) {
    return index < this.least ? this.least : index > this.most ? this.most : index;
  }

  #words(index) {
    return format(valueAt(this.range, index), this.catalogue.amount(this.name));
  }

  #display(index) {
    [this.index, this.#isEdited] = [index, false];
    const value = valueAt(this.range, index);
    this.field.value = format(value, {}, { useGrouping: false });
    this.field.setCustomValidity("");
    this.field.setAttribute("aria-valuenow", value);
    this.slider.value = index;
    for (const input of [this.field, this.slider])
      input.setAttribute("aria-valuetext", this.#words(index));
    this.#showEnds();
  }

  #showEnds() {
    const { least, most, last, index, range } = this;
    this.ends.textContent =
      least === most
        ? `only ${this.#words(least)}`
        : `${this.#words(least)} to ${this.#words(most)}`;
    this.why.hidden = least === 0n && most === last;
    this.field.setAttribute("aria-valuemin", valueAt(range, least));
    this.field.setAttribute("aria-valuemax", valueAt(range, most));
    // Not `disabled`, which would take the focus away from a button that has reached the end.
    this.less.setAttribute("aria-disabled", index <= least);
    this.more.setAttribute("aria-disabled", index >= most);
    for (const [key, at] of Object.entries({ least, most })) {
      this.slider.style.setProperty(`--${key}`, `${(100 * Number(at)) / Number(last || 1n)}%`);
    }
  }

  #onKey(event) {
    const step = { ArrowUp: 1n, ArrowDown: -1n }[event.key];
    if (!step) return;
    event.preventDefault();
    this.#step(step);
  }

  #step(by) {
    if (this.#held(this.index + by) !== this.index) this.#set(this.#held(this.index + by));
  }

  #read() {
    const { catalogue, name, range, field } = this;
    const value = typed(field.value, catalogue.amount(name), range.high);
    if (value !== null) return this.#set(this.#held(indexIn(range, value)), value);
    field.setCustomValidity(
      `Write a number from ${this.#words(this.least)} to ${this.#words(this.most)}.`,
    );
    field.reportValidity();
  }

  /** A value between the ends may be impossible too. The next one in that direction is then taken. */
  #set(index, wanted = valueAt(this.range, index)) {
    const { catalogue, name, actions } = this;
    const isUp = index >= this.#shown;
    const finish = (value) => {
      this.#isSetting = false;
      const note = `The nearest that is possible is ${catalogue.describe([name, value])}.`;
      actions.pick([name, value], compare(value, wanted) ? note : "");
    };
    const value = valueAt(this.range, index);
    this.#display(index);
    this.#isSetting = true;
    this.root.setAttribute("aria-busy", true);
    this.#setting.run(
      async (ask) => {
        const extent = await this.#extent(
          ask,
          requests.comparison(name, isUp ? ">=" : "<=", value),
        );
        finish(extent?.[isUp ? "least" : "most"] ?? value);
      },
      () => finish(value),
    );
  }

  #explain() {
    const { least, most, last, range } = this;
    const ends = [least > 0n && ["<", least], most < last && [">", most]].filter(Boolean);
    this.actions.explainRange(
      this.name,
      ends.map(([relation, at]) => [relation, valueAt(range, at)]),
    );
  }
}
