// The dialog that says why, and offers the nearest valid product.

import { format } from "../amounts.js";
import { without } from "../catalogue.js";
import { byId, html, items } from "../dom.js";
import * as requests from "../requests.js";
import { Lane } from "../service.js";
import { conflictNodes, paragraph } from "./reasons.js";

const OUT_OF_TIME = "Time ran out before an answer was found.";

export class Explainer {
  #lane = new Lane();

  constructor(catalogue, store) {
    this.catalogue = catalogue;
    this.store = store;
    // The event comes late, when the dialog may be open again.
    byId("dialog").addEventListener("close", () => byId("dialog").open || this.#lane.stop());
  }

  /** Why no product has this pick. */
  explain([variable, on]) {
    const { catalogue } = this;
    const title = `Why ${catalogue.describe([variable, true])} is ${on ? "impossible" : "required"}`;
    const picks = catalogue.withPick(this.store.state.picks, [variable, on]);
    this.#open(title, (ask) => this.#whyNot(ask, picks));
  }

  /** Why a number cannot pass these ends, each a relation and a value. */
  explainRange(name, ends) {
    const { catalogue } = this;
    const picks = without(this.store.state.picks, [name]);
    this.#open(`Why ${catalogue.amountLabel(name)} is limited`, async (ask) => {
      const answers = ends.map((end) =>
        this.#whyNot(ask, picks, requests.comparison(name, ...end)),
      );
      return (await Promise.all(answers)).flat();
    });
  }

  async #whyNot(ask, picks, ...conditions) {
    const { assume, limits } = requests.query(this.catalogue, { ...this.store.state, picks });
    const { status, conflict, on } = await ask("product", {
      assume: [...assume, ...conditions],
      limits,
    });
    if (status === "infeasible") return conflictNodes(conflict, this.catalogue);
    return [paragraph(on ? "With your latest picks, nothing stands in its way." : OUT_OF_TIME)];
  }

  /** Offer the product with this pick that keeps the most others. Limits go only if they must. */
  insist(pick) {
    const { catalogue } = this;
    const { state } = this.store;
    const picks = catalogue.withPick(state.picks, pick);
    const wanted = { ...state, picks: new Map([pick]), wishes: without(picks, [pick[0]]) };
    const title = `The nearest product ${pick[1] ? "with " : ""}${catalogue.describe(pick)}`;
    this.#open(title, async (ask) => {
      const butOne = [...state.limits.keys()].map((name) => without(state.limits, [name]));
      let answer;
      for (const limits of [state.limits, ...butOne, ...(butOne.length > 1 ? [new Map()] : [])]) {
        answer = await ask("product", requests.productQuery(catalogue, { ...wanted, limits }));
        if (answer.on) return this.#offer(answer, picks, limits);
        if (answer.status !== "infeasible") return [paragraph(OUT_OF_TIME)];
      }
      const why = conflictNodes(answer.conflict, catalogue);
      return [paragraph("There is none, whatever else you give up."), ...why];
    });
  }

  #offer(product, picks, limits) {
    const { catalogue, store } = this;
    const parts = catalogue.partsOf(product);
    const isKept = ([name, wanted]) => (parts.get(name) ?? false) === wanted;
    const dropped = [
      ...[...picks].filter((pick) => !isKept(pick)).map((pick) => catalogue.describe(pick)),
      ...[...store.state.limits.keys()]
        .filter((name) => !limits.has(name))
        .map((name) => `the limit on ${catalogue.amountLabel(name)}`),
    ];
    const instead = [...picks]
      .filter((pick) => !isKept(pick))
      .map(([name]) =>
        catalogue.isNumber(name) ? name : catalogue.rivals.get(name)?.find((it) => parts.has(it)),
      )
      .filter((name) => name !== undefined)
      .map((name) => catalogue.describe([name, parts.get(name)]));
    const total = (name) =>
      `${catalogue.amountLabel(name)} ${format(catalogue.total(product, name), catalogue.amount(name))}`;
    const taken = { picks: new Map([...picks].filter(isKept)), limits, wishes: new Map() };
    const accept = byId("accept");
    accept.onclick = () =>
      store.change({ ...taken, kept: catalogue.start && parts }, { kind: "pick" });
    accept.hidden = false;
    accept.focus();
    return [
      paragraph(dropped.length ? "You would give up:" : "You would give up nothing."),
      html("ul", { id: "dropped", class: "chips" }, items(dropped, 200, String)),
      paragraph(instead.length ? `You would get instead: ${instead.slice(0, 8).join(", ")}` : ""),
      paragraph(catalogue.totals.map(total).join(" · ")),
      paragraph(product.status === "optimal" ? "" : "A nearer product may exist."),
    ];
  }

  #open(title, content) {
    const body = byId("dialog-body");
    byId("dialog-title").textContent = title;
    byId("accept").hidden = true;
    body.replaceChildren(html("p", { class: "pending" }, "Looking…"));
    byId("dialog").showModal();
    this.#lane.run(
      async (ask) => body.replaceChildren(...(await content(ask))),
      (error) => body.replaceChildren(paragraph(error.message)),
    );
  }
}
