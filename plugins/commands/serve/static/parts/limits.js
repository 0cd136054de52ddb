// A field for the limit on each measure, and the button that finds the best product.

import { format, typed } from "../amounts.js";
import { without } from "../catalogue.js";
import { byId, html } from "../dom.js";
import { conditionInWords } from "./reasons.js";

export class Limits {
  #fields = new Map();
  /** The last product. Its totals tell what size of number to expect. */
  product = null;

  constructor(catalogue, store) {
    Object.assign(this, { catalogue, store });
    const { model, limitable, totals, start } = catalogue;
    byId("limits").append(...limitable.map((name) => this.#row(name)));
    const standing = [...model.assumptions, ...model.limits].map((it) =>
      conditionInWords(it, catalogue),
    );
    if (standing.length) byId("standing").textContent = `Always: ${standing.join(", ")}`;
    if (start && totals.length) {
      const aim = `${catalogue.superlative} ${catalogue.amountLabel(totals[0])}`;
      byId("best-note").textContent =
        `Keeps what you have picked, and changes the rest for the ${aim}.`;
      byId("best").hidden = false;
    }
    byId("limits-card").hidden = !limitable.length && !standing.length && byId("best").hidden;
  }

  #row(name) {
    const { catalogue } = this;
    const field = html("input", {
      ...{ inputmode: "decimal", placeholder: "no limit", "data-limit": name },
      input: () => field.setCustomValidity(""),
      change: () => this.#read(name, field),
    });
    this.#fields.set(name, field);
    const side = html(
      "span",
      { class: "quiet" },
      catalogue.moreIsBetter(name) ? " at least" : " at most",
    );
    const unit = html("span", { class: "quiet unit" }, catalogue.amount(name).unit);
    return html("label", {}, html("span", {}, catalogue.amountLabel(name), side), field, unit);
  }

  #read(name, field) {
    const { catalogue, store, product } = this;
    const typical = product ? catalogue.total(product, name) : undefined;
    const bound = typed(field.value, catalogue.amount(name), typical);
    if (bound === null && field.value.trim()) {
      field.setCustomValidity(`Write a number, such as ${format("2500")} or ${format("12.5")}.`);
      field.reportValidity();
      return;
    }
    const { limits } = store.state;
    if (bound === (limits.get(name) ?? null)) return this.update(store.state);
    const changed = bound === null ? without(limits, [name]) : new Map(limits).set(name, bound);
    store.change({ limits: changed }, { kind: "limit" });
  }

  /** A field shows its limit in the visitor's format, and so shows how it was read. */
  update({ limits }) {
    for (const [name, field] of this.#fields) {
      field.value = limits.has(name) ? format(limits.get(name)) : "";
      field.setCustomValidity("");
    }
  }
}
