// What picking each option would do: whether it is possible, and then its figure.
// The options nearest to the view are asked about first, in batches that stay quick.

import { VALUE, without } from "./catalogue.js";
import { grouped } from "./layout.js";
import * as requests from "./requests.js";
import { Lane } from "./service.js";

const [FEWEST, QUICK_MS] = [8, 150];
/** Answers change the height of options, so those within so many pixels count as in view too. */
const MARGIN = 120;

export class Outlook {
  #lane = new Lane();
  #checked = new Set();
  #waiting = [];
  /** By variable: "on" if it is required, "off" if it is impossible, and else null. */
  forced = new Map();
  /** By variable: the measure once a click has turned it `on`, and `off`, where that can happen. */
  figures = new Map();
  /** Whether time ran out, so that some answers are missing. */
  isIncomplete = false;

  /** `view` has `nearest()`, `paint()` and `finish(error)`. */
  constructor(catalogue, view) {
    this.catalogue = catalogue;
    this.view = view;
  }

  /** `shown` is a promise of the product and its state. Resolves when the view has its figures. */
  update(state, shown, measure) {
    this.figures = new Map();
    this.isIncomplete = false;
    this.#checked = new Set();
    Object.assign(this, { state, shown, measure });
    this.resume();
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  /** Go on with the options that are new on the page. */
  resume() {
    const viewIsDone = () => this.#waiting.splice(0).forEach((resolve) => resolve());
    const finish = (error) => {
      this.view.finish(error);
      viewIsDone();
    };
    this.#lane.run(
      async (ask, signal) => finish(await this.#work(ask, signal, viewIsDone)),
      finish,
    );
  }

  async #work(ask, signal, viewIsDone) {
    const replaced = this.catalogue.replacer(this.state.picks);
    // A pick rules out its rivals, but a click on one replaces it. So they are asked without it.
    const bySwap = (names) => grouped(names, (name) => JSON.stringify(replaced(name)));
    if (this.state.limits.size + this.catalogue.model.limits.length < 2) {
      const all = this.view.nearest().map(({ variable }) => variable);
      await this.#check(ask, [], bySwap(all).get("[]") ?? []); // as quick for all as for a few
    }
    for (let size = 0; ; viewIsDone()) {
      const open = this.view.nearest().filter(({ variable }) => !this.figures.has(variable));
      if (!open.length) return;
      const inView = open.filter(({ distance }) => distance < MARGIN).length;
      const batch = open.slice(0, inView || Math.max(FEWEST, size)).map((it) => it.variable);
      const [start, swaps] = [performance.now(), [...bySwap(batch)]];
      await Promise.all(swaps.map(([gone, names]) => this.#check(ask, JSON.parse(gone), names)));
      // Figures that start from the product must wait for it. Those of the best product need not.
      const { product = true, state } = this.catalogue.start ? await this.shown : this;
      signal.throwIfAborted();
      for (const [gone, names] of swaps)
        await this.#price(ask, product && state, JSON.parse(gone), names);
      size = Math.ceil(batch.length * (performance.now() - start < QUICK_MS ? 2 : 0.7));
    }
  }

  async #check(ask, gone, variables) {
    const { catalogue, state } = this;
    const names = variables.filter((name) => !this.#checked.has(name));
    if (!names.length) return;
    const { options, status } = await ask("options", {
      ...requests.query(catalogue, { ...state, picks: without(state.picks, gone) }),
      weights: {},
      only: names.map((name) => requests.literal(catalogue, [name, true])),
    });
    this.isIncomplete ||= !["optimal", "infeasible"].includes(status);
    for (const name of names) {
      const forced = options[name]?.forced ?? null;
      this.forced.set(name, gone.length && forced === "on" ? null : forced);
      this.#checked.add(name);
    }
    this.view.paint();
  }

  async #price(ask, state, gone, names) {
    const { catalogue, measure, figures } = this;
    const isOpen = (name) => state && measure !== undefined && !this.forced.get(name);
    const canBe = (name, on) =>
      (on || !catalogue.rivals.has(name)) && (!state.kept || state.kept.has(name) !== on);
    const picks = names
      .filter(isOpen)
      .flatMap((name) => [true, false].filter((on) => canBe(name, on)).map((on) => [name, on]));
    const answer =
      picks.length &&
      (await ask("figures", {
        ...requests.productQuery(catalogue, { ...state, picks: without(state.picks, gone) }),
        ...(measure === VALUE ? {} : { measure }),
        picks: picks.map((pick) => requests.literal(catalogue, pick)),
      }));
    this.isIncomplete ||= ["feasible", "unknown"].includes(answer.status);
    const figure = (pick) => answer.figures?.[requests.literal(catalogue, pick)];
    for (const name of names)
      figures.set(name, { on: figure([name, true]), off: figure([name, false]) });
    this.view.paint();
  }
}
