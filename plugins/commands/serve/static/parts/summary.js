// The bar that stays in view: the product's totals, or why there is none.

import { format } from "../amounts.js";
import { byId, html, setBusy } from "../dom.js";
import { conflictNodes } from "./reasons.js";

export class Summary {
  constructor(catalogue, actions) {
    this.catalogue = catalogue;
    this.actions = actions;
  }

  wait() {
    setBusy("summary", true);
  }

  /** An answer of `/product`, or else an `error`. */
  show(answer, state) {
    const { catalogue } = this;
    const trouble = this.#trouble(answer, state);
    byId("trouble").replaceChildren(...trouble);
    byId("trouble").hidden = !trouble.length;
    const totals = catalogue.totals.map((name, index) => {
      const value = answer.on && catalogue.total(answer, name);
      const attributes = { "data-measure": name, ...(index ? {} : { id: "value" }) };
      const figure = html("dd", attributes, value ? format(value, catalogue.amount(name)) : "–");
      return html("div", {}, html("dt", {}, this.#label(name, index)), figure);
    });
    byId("totals").replaceChildren(...totals);
    setBusy("summary", false);
  }

  #label(name, index) {
    const { catalogue } = this;
    const isOptimum = !index && !catalogue.start;
    return catalogue.amountLabel(name) + (isOptimum ? ` (${catalogue.superlative})` : "");
  }

  #trouble({ status, conflict, error }, state) {
    if (status === "optimal") return [];
    if (error) return [html("p", {}, error.message)];
    if (status === "feasible") return [html("p", {}, "Time ran out: a better product may exist.")];
    if (status !== "infeasible") return [html("p", {}, "Time ran out before a product was found.")];
    const mend = () => this.actions.insist([...state.picks].at(-1));
    return [
      html("strong", {}, "No product fits."),
      ...conflictNodes(conflict, this.catalogue),
      ...(state.picks.size
        ? [html("button", { id: "mend", click: mend }, "Find the nearest")]
        : []),
    ];
  }
}
