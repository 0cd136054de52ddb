// One option, with its buttons.

import { html } from "../dom.js";

/** The picture of an entry, if the service admits it. The label beside it says what it shows. */
export function picture(catalogue, entry) {
  const src = catalogue.model.pictures[entry.picture ?? ""];
  return src && html("img", { loading: "lazy", alt: "", src, error: (e) => e.target.remove() });
}

export class Tile {
  #shown = {};

  constructor(variable, catalogue, actions) {
    Object.assign(this, { variable, catalogue, actions });
    const entry = catalogue.entry("options", variable);
    const name = catalogue.describe([variable, true]);
    this.effect = html("span", { class: "effect" });
    this.main = html(
      "button",
      { class: "pick", click: () => this.#click() },
      picture(catalogue, entry),
      html("span", { class: "label" }, catalogue.optionLabel(variable)),
      entry.description && html("span", { class: "description" }, entry.description),
      this.effect,
    );
    const explain = () => actions.explain([variable, this.#shown.forced === "off"]);
    this.why = html(
      "button",
      { class: "why", "aria-label": `Why? ${name}`, click: explain },
      "why?",
    );
    const exclusion = { "aria-label": `Without ${name}`, click: () => this.#toggle(false) };
    this.exclude = html("button", { class: "exclude", ...exclusion }, "×");
    const kind = catalogue.rivals.has(variable) ? "tile round" : "tile";
    const attributes = { class: kind, "data-variable": variable };
    this.root = html("div", attributes, this.main, this.why, this.exclude);
  }

  focus() {
    this.main.focus();
  }

  /** `step` is the figure of a click that turns it on, or off if it is on. */
  show({ picked, forced, isOn, step, isPending }) {
    const { effect, exclude, catalogue } = this;
    const keeps = Boolean(catalogue.start);
    if (picked !== undefined) forced = null;
    const shown = { picked, forced, isOn, step, isPending };
    if (Object.entries(shown).every(([key, value]) => this.#shown[key] === value)) return;
    this.#shown = shown;
    let state = { on: "required", off: "impossible" }[forced] ?? (isOn ? "best" : "open");
    if (picked !== undefined) state = picked ? "picked" : "excluded";
    const isPlain = catalogue.model.catalogue || !catalogue.totals.length;
    const texts = { open: isPending ? "…" : step, best: isPlain ? "selected" : "in the best" };
    const text = texts[state] ?? state;
    this.root.dataset.state = state;
    if (effect.textContent !== text) effect.textContent = text;
    this.main.setAttribute("aria-pressed", picked ?? (keeps && isOn));
    exclude.setAttribute("aria-pressed", picked === false);
    exclude.title = `Without this ${state === "best" ? step : ""}`.trim();
    this.why.hidden = !forced;
    const isNeedless = keeps || forced === "off" || catalogue.values.has(this.variable);
    exclude.hidden = picked !== false && isNeedless;
  }

  /** Where the product keeps its parts, a click on a ticked box takes that option out. */
  #click() {
    const { variable, catalogue, actions } = this;
    const { isOn, forced } = this.#shown;
    if (!catalogue.start || !isOn || catalogue.rivals.has(variable)) this.#toggle(true);
    else if (forced === "on") actions.insist([variable, false]);
    else actions.untick(variable);
  }

  #toggle(on) {
    const { variable, actions } = this;
    if (this.#shown.picked === on) actions.release(variable);
    else if (this.#shown.forced === (on ? "off" : "on")) actions.insist([variable, on]);
    else actions.pick([variable, on]);
  }
}
