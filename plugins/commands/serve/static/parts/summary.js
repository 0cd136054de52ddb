// The best product, its totals, and how many products remain.

import { byId, html, items, setBusy } from "../dom.js";
import { format } from "../exact.js";
import { conflictNodes } from "./explain.js";
import { Lane } from "../service.js";

const LONGEST_COUNT = 30;

function roughly(count) {
  const power = String(count.length - 1).replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]);
  return `≈ ${count[0]}.${count.slice(1, 3)} × 10${power}`;
}

export class Summary {
  #solving = new Lane();
  #counting = new Lane();
  /** The answer for the present state, once it has a product. */
  best = null;

  /** `actions` has `found(answer)` and `insist(pick)`. */
  constructor(catalogue, actions) {
    this.catalogue = catalogue;
    this.actions = actions;
    const { measures, maximize } = catalogue.model.objective ?? {};
    this.goal = measures?.length === 1 ? measures[0] : null;
    this.title = `${maximize ? "highest" : "lowest"} ${measures?.join(", then ") || "value"}`;
    if (measures?.length > 1) this.title = `best ${measures.join(", then ")}`;
    byId("legend").textContent = catalogue.hasObjective
      ? `A figure shows how a pick would change the ${this.title}.`
      : "This model has no objective, so any valid product is a best one.";
  }

  update(state) {
    const query = this.catalogue.query(state);
    this.#keep(null);
    setBusy("summary", true);
    this.#solving.run(
      async (ask) => {
        const answer = await ask("solve", query);
        this.#show(answer, this.#trouble(answer, state));
      },
      (error) => this.#show({}, [html("p", {}, error.message)]),
    );
    this.#showCount("…", "");
    this.#counting.run(
      async (ask) => {
        const { count, notes } = await ask("count", query);
        if ((count ?? null) === null) this.#showCount("unknown", notes?.join("\n") ?? "");
        else if (count.length <= LONGEST_COUNT) this.#showCount(format(count), "");
        else this.#showCount(roughly(count), count);
      },
      (error) => this.#showCount("unknown", error.message),
    );
  }

  #keep(answer) {
    this.best = answer;
    byId("json").disabled = byId("csv").disabled = !answer;
  }

  #showCount(text, title) {
    Object.assign(byId("count"), { textContent: text, title });
  }

  #trouble({ status, conflict }, { picks }) {
    if (status === "optimal") return [];
    if (status === "feasible") return [html("p", {}, "Time ran out: a better product may exist.")];
    if (status !== "infeasible") return [html("p", {}, "Time ran out before a product was found.")];
    const mend = () => this.actions.insist([...picks].at(-1));
    return [
      html("strong", {}, "No product fits."),
      ...conflictNodes(conflict),
      ...(picks.size ? [html("button", { id: "mend", click: mend }, "Find the nearest")] : []),
    ];
  }

  #show(answer, trouble) {
    const { catalogue, goal } = this;
    this.#keep(answer.on ? answer : null);
    byId("trouble").replaceChildren(...trouble);
    byId("trouble").hidden = !trouble.length;
    const total = (label, value, id) =>
      html("div", {}, html("dt", {}, label), html("dd", id, answer.on ? format(value) : "–"));
    const others = catalogue.measures.filter((name) => name !== goal);
    byId("totals").replaceChildren(
      ...(catalogue.hasObjective ? [total(this.title, answer.value, { id: "value" })] : []),
      ...others.map((name) => total(name, answer.measures?.[name], { "data-measure": name })),
    );
    const parts = (answer.on ?? []).filter((name) => !catalogue.structural.has(name));
    const part = (name) => {
      const [choice, value] = catalogue.values.get(name) ?? [];
      return choice ? [html("span", { class: "quiet" }, `${choice} `), value] : name;
    };
    const numbers = Object.entries(answer.numbers ?? {});
    const number = ([name, value]) => [html("span", { class: "quiet" }, `${name} `), format(value)];
    byId("product").replaceChildren(...items(numbers, 150, number), ...items(parts, 150, part));
    if (!parts.length && !numbers.length) {
      byId("product").append(html("li", { class: "quiet" }, answer.on ? "nothing is on" : "none"));
    }
    this.actions.found(answer);
    setBusy("summary", false);
  }
}
