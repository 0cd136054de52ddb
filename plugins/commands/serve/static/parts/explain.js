// The dialog that says why, and offers the nearest valid product.

import { byId, html, items } from "../dom.js";
import { format } from "../exact.js";
import { Lane } from "../service.js";

const OUT_OF_TIME = "Time ran out before an answer was found.";

/** The service takes no more wishes than this. */
const MOST_WISHES = 1000;

const paragraph = (text) => html("p", {}, text);

export function conflictNodes(conflict) {
  if (!conflict) return [paragraph("Time ran out before the cause was found.")];
  const limit = ({ text, nearest }) =>
    (nearest ?? null) === null ? text : `${text} (${format(nearest)} would work)`;
  const asked = [...conflict.assumptions, ...(conflict.limits ?? []).map(limit)];
  const rules = conflict.constraints ?? [];
  const code = ({ text, line }) => [
    html("code", {}, text),
    line && html("span", { class: "quiet" }, ` line ${line}`),
  ];
  const list = (title, entries, kind) =>
    entries.length ? [paragraph(title), html("ul", { class: kind }, entries)] : [];
  const nodes = [
    ...list(
      `${asked.length > 1 ? "These" : "This"} cannot hold:`,
      items(asked, 20, String),
      "chips",
    ),
    ...list("By these rules:", items(rules, 20, code), "rules"),
  ];
  return nodes.length ? nodes : [paragraph(conflict.message)];
}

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
    this.#open(title, async (ask) => {
      const answer = await ask("solve", catalogue.query({ ...this.store.state, picks }));
      return answer.status === "infeasible"
        ? conflictNodes(answer.conflict)
        : [paragraph(OUT_OF_TIME)];
    });
  }

  /** Offer the product with this pick that keeps the most others. Limits go only if they must. */
  insist(pick) {
    const { catalogue, store } = this;
    const picks = catalogue.withPick(store.state.picks, pick);
    const onFirst = [...picks].slice(0, -1).sort(([, a], [, b]) => b - a);
    const prefer = onFirst.slice(0, MOST_WISHES).map((old) => catalogue.literal(old));
    this.#open(
      `The nearest product ${pick[1] ? "with " : ""}${catalogue.describe(pick)}`,
      async (ask) => {
        const nearest = (limits) =>
          ask("solve", { ...catalogue.query({ picks: [pick], limits }), prefer });
        let { limits } = store.state;
        let answer = await nearest(limits);
        for (const measure of limits.size > 1 ? store.state.limits.keys() : []) {
          if (answer.status !== "infeasible") break;
          limits = new Map([...store.state.limits].filter(([name]) => name !== measure));
          answer = await nearest(limits);
        }
        if (answer.status === "infeasible" && limits.size)
          answer = await nearest((limits = new Map()));
        if (answer.status === "infeasible") {
          return [
            paragraph("There is none, whatever else you give up."),
            ...conflictNodes(answer.conflict),
          ];
        }
        return answer.on ? this.#offer(answer, picks, limits) : [paragraph(OUT_OF_TIME)];
      },
    );
  }

  #offer(answer, picks, limits) {
    const { catalogue, store } = this;
    const on = new Set(answer.on);
    const isKept = ([variable, wanted]) => on.has(variable) === wanted;
    const dropped = [
      ...[...picks].filter((pick) => !isKept(pick)).map((pick) => catalogue.describe(pick)),
      ...[...store.state.limits]
        .filter(([name]) => !limits.has(name))
        .map(([name]) => `the limit on ${name}`),
    ];
    const totals = Object.entries(answer.measures ?? {});
    if (!totals.length && catalogue.hasObjective) totals.push(["value", answer.value]);
    const isProved = answer.status === "optimal" && picks.size <= MOST_WISHES + 1;
    const accept = byId("accept");
    accept.onclick = () => store.change({ picks: new Map([...picks].filter(isKept)), limits });
    accept.hidden = false;
    accept.focus();
    return [
      paragraph(dropped.length ? "You would give up:" : "You would give up nothing."),
      html("ul", { id: "dropped", class: "chips" }, items(dropped, 200, String)),
      paragraph(totals.map(([name, total]) => `${name} ${format(total)}`).join(" · ")),
      paragraph(isProved ? "" : "A nearer product may exist."),
    ];
  }

  #open(title, content) {
    const body = byId("dialog-body");
    byId("dialog-title").textContent = title;
    byId("accept").hidden = true;
    body.replaceChildren(paragraph("Looking…"));
    byId("dialog").showModal();
    this.#lane.run(
      async (ask) => body.replaceChildren(...(await content(ask))),
      (error) => body.replaceChildren(paragraph(error.message)),
    );
  }
}
