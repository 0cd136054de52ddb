// The options: which are shown, and what picking each would do.

import { byId, html, setBusy } from "../dom.js";
import { change } from "../exact.js";
import { Lane } from "../service.js";

const PAGE = 500;
const LONG_LABEL = 11;

export class Options {
  #lane = new Lane();
  #tiles = new Map();
  #room = PAGE;
  #picks = new Map();
  #best = new Set();
  #value = null;
  /** By variable, its entry in the answer for the present state. */
  #outlook = new Map();
  /** The present state, if some rivals were not priced because they were not shown. */
  #unpriced = null;

  /** `actions` has `pick(pick)`, `release(variable)`, `insist(pick)` and `explain(pick)`. */
  constructor(catalogue, actions) {
    this.catalogue = catalogue;
    this.actions = actions;
    byId("search").addEventListener("input", () => {
      this.#room = PAGE;
      this.#build();
    });
    byId("more").addEventListener("click", () => {
      const shown = this.#tiles.size;
      this.#room += PAGE;
      this.#build();
      [...this.#tiles.values()][shown]?.main.focus();
    });
    this.#build();
  }

  update(state) {
    this.#picks = state.picks;
    this.#unpriced = null;
    this.#outlook = new Map();
    setBusy("options", true);
    this.#paint();
    const finish = (note) => {
      byId("options-note").textContent = note;
      setBusy("options", false);
    };
    this.#lane.run(
      async (ask) => {
        const answer = await ask("options", this.catalogue.query(state));
        // After a stop the value may not be the best, and a difference from it would mislead.
        this.#value = answer.status === "optimal" ? answer.value : null;
        this.#outlook = new Map(
          answer.status === "infeasible" ? [] : Object.entries(answer.options ?? {}),
        );
        const stopped = !["optimal", "infeasible"].includes(answer.status);
        await this.#priceSwaps(ask, state);
        finish(
          stopped ? "Time ran out before every option was priced. You can still pick any." : "",
        );
      },
      (error) => finish(`The options could not be priced. ${error.message}`),
    );
  }

  showBest(variables) {
    this.#best = new Set(variables);
    this.#paint();
  }

  /** A pick rules out its rivals, but picking one replaces it. So they are priced without it. */
  async #priceSwaps(ask, state) {
    const replaced = this.catalogue.replacer(state.picks);
    const swaps = new Map();
    for (const name of this.catalogue.variables) {
      const gone = replaced(name);
      if (!gone.length) continue;
      this.#outlook.delete(name);
      const key = JSON.stringify(gone);
      if (!swaps.has(key)) swaps.set(key, { gone, others: [] });
      swaps.get(key).others.push(name);
    }
    this.#paint();
    for (const { gone, others } of swaps.values()) {
      if (!others.some((name) => this.#tiles.has(name))) {
        this.#unpriced = state;
        continue;
      }
      const picks = new Map(state.picks);
      gone.forEach((name) => picks.delete(name));
      const { options } = await ask("options", this.catalogue.query({ ...state, picks }));
      for (const name of others) {
        const entry = options?.[name];
        if (entry)
          this.#outlook.set(name, { ...entry, forced: entry.forced === "off" ? "off" : null });
      }
      this.#paint();
    }
  }

  #build() {
    const sought = byId("search").value.trim().toLowerCase();
    this.#tiles.clear();
    byId("more").hidden = true;
    const matches = (node) => (node.variable ?? node.label).toLowerCase().includes(sought);
    const grid = (nodes, all) => {
      const cells = [];
      // Round buttons already say "one of", where they are all one group.
      const isPlain = nodes.every(
        (node) => node.rule === "one of" && node.group === nodes[0].group,
      );
      const isWide = nodes.some((node) => node.label.length > LONG_LABEL);
      let group;
      for (const node of nodes) {
        const cell = branch(node, all || matches(node));
        if (!cell) continue;
        const caption = node.rule || (group ? "and" : "");
        if (caption && !isPlain && group !== (node.rule && node.group)) {
          cells.push(html("p", { class: "rule" }, caption));
        }
        group = node.rule && node.group;
        cells.push(cell);
      }
      return cells.length ? html("div", { class: isWide ? "grid wide" : "grid" }, cells) : null;
    };
    const branch = (node, wanted) => {
      if (this.#tiles.size >= this.#room) {
        if (wanted || node.children.length) byId("more").hidden = false;
        return null;
      }
      const tile = wanted && this.#tile(node);
      const inner = grid(node.children, wanted);
      return inner ? html("div", { class: "branch" }, tile || this.#tile(node), inner) : tile;
    };
    const sections = this.catalogue.sections.flatMap((section) => {
      const inner = grid(section.children, matches(section));
      return inner ? html("section", { class: "group" }, html("h2", {}, section.label), inner) : [];
    });
    if (!sections.length) sections.push(html("p", { class: "group quiet" }, "No option matches."));
    byId("options").replaceChildren(...sections);
    if (this.#unpriced) this.update(this.#unpriced);
    else this.#paint();
  }

  #tile({ variable, label }) {
    const name = this.catalogue.describe([variable, true]);
    const effect = html("span", { class: "effect" });
    const main = html(
      "button",
      { class: "pick", click: () => this.#toggle(variable, true) },
      html("span", { class: "label" }, label),
      effect,
    );
    const explain = () => this.actions.explain([variable, this.#forced(variable) === "off"]);
    const why = html(
      "button",
      { class: "why", "aria-label": `Why? ${name}`, click: explain },
      "why?",
    );
    const without = `Without ${name}`;
    const exclude = html(
      "button",
      { class: "exclude", "aria-label": without, click: () => this.#toggle(variable, false) },
      "×",
    );
    const kind = this.catalogue.rivals.has(variable) ? "tile round" : "tile";
    const root = html("div", { class: kind, "data-variable": variable }, main, why, exclude);
    this.#tiles.set(variable, { root, main, effect, why, exclude });
    return root;
  }

  #forced(variable) {
    return this.#picks.has(variable) ? null : this.#outlook.get(variable)?.forced;
  }

  #toggle(variable, on) {
    if (this.#picks.get(variable) === on) this.actions.release(variable);
    else if (this.#forced(variable) === (on ? "off" : "on")) this.actions.insist([variable, on]);
    else this.actions.pick([variable, on]);
  }

  #step(value) {
    const known = this.catalogue.hasObjective && this.#value !== null && (value ?? null) !== null;
    return known ? change(this.#value, value) : "";
  }

  #paint() {
    for (const [variable, { root, main, effect, why, exclude }] of this.#tiles) {
      const picked = this.#picks.get(variable);
      const forced = this.#forced(variable);
      const entry = this.#outlook.get(variable);
      const isBest = this.#best.has(variable);
      let state = { on: "required", off: "impossible" }[forced] ?? (isBest ? "best" : "open");
      if (picked !== undefined) state = picked ? "picked" : "excluded";
      root.dataset.state = state;
      effect.textContent = { open: this.#step(entry?.on), best: "in the best" }[state] ?? state;
      main.setAttribute("aria-pressed", picked === true);
      exclude.setAttribute("aria-pressed", picked === false);
      exclude.title = `Without this ${picked === undefined ? this.#step(entry?.off) : ""}`.trim();
      why.hidden = !forced;
      exclude.hidden =
        picked !== false && (forced === "off" || this.catalogue.values.has(variable));
    }
  }
}
