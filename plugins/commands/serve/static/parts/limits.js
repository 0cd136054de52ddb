// A field for the limit on each measure.

import { byId, html } from "../dom.js";
import { BOUND } from "../state.js";

const GROUPED = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/;

export class Limits {
  #fields = new Map();

  constructor({ measures, model }, store) {
    for (const measure of measures) {
      const field = html("input", {
        inputmode: "decimal",
        placeholder: "no limit",
        "data-limit": measure,
      });
      field.addEventListener("input", () => field.setCustomValidity(""));
      field.addEventListener("change", () => {
        const text = field.value.trim().replace("−", "-");
        const bound = GROUPED.test(text) ? text.replaceAll(",", "") : text;
        if (bound && !BOUND.test(bound)) {
          field.setCustomValidity("Write a number, such as 2500 or 12.5.");
          field.reportValidity();
          return;
        }
        const limits = new Map(store.state.limits);
        if (bound) limits.set(measure, bound);
        else limits.delete(measure);
        store.change({ limits });
      });
      this.#fields.set(measure, field);
      const side = html(
        "span",
        { class: "quiet" },
        model.measures[measure] ? " at least" : " at most",
      );
      byId("limits").append(html("label", {}, html("span", {}, measure, side), field));
    }
    const standing = [...(model.assumptions ?? []), ...(model.limits ?? [])];
    if (standing.length) byId("standing").textContent = `Always: ${standing.join(", ")}`;
    byId("limits-card").hidden = !measures.length && !standing.length;
  }

  update({ limits }) {
    for (const [measure, field] of this.#fields) {
      field.value = limits.get(measure) ?? "";
      field.setCustomValidity("");
    }
  }
}
