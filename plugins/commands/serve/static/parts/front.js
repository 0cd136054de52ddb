// The plot of the best trade-offs between two measures.

import { format } from "../amounts.js";
import { byId, html, setBusy, svg } from "../dom.js";
import { subtract } from "../exact.js";
import * as requests from "../requests.js";
import { Lane } from "../service.js";

const POINTS = 24;
const [LEFT, RIGHT, TOP, BOTTOM] = [12, 318, 26, 150];

/** The ends of some numerals, and where each lies. Only differences are rounded. */
function scale(numerals, from, to) {
  const sorted = [...numerals].sort((a, b) => Number(subtract(a, b)));
  const [least, most] = [sorted[0], sorted.at(-1)];
  const span = Number(subtract(most, least));
  const at = (value) => from + (to - from) * (span ? Number(subtract(value, least)) / span : 0.5);
  return { least, most, at };
}

export class Front {
  #lane = new Lane();
  #dots = [];
  #product = null;

  constructor(catalogue, store) {
    this.catalogue = catalogue;
    this.store = store;
    this.axes = [byId("front-x"), byId("front-y")];
    const { measures } = catalogue;
    byId("front-card").hidden = measures.length < 2;
    // What is paid, against what is gained: that is the trade-off to start with.
    const gains = measures.filter((name) => catalogue.model.measures[name]);
    const paid =
      catalogue.money[0] ?? measures.find((name) => !gains.includes(name)) ?? measures[1];
    const first = [paid, [...gains, ...measures].find((name) => name !== paid)];
    for (const [index, axis] of this.axes.entries()) {
      axis.append(
        ...measures.map((it) => html("option", { value: it }, catalogue.amountLabel(it))),
      );
      axis.value = first[index];
      axis.addEventListener("change", () => {
        const other = this.axes[1 - index];
        if (other.value === axis.value) other.selectedIndex = axis.selectedIndex ? 0 : 1;
        this.update(store.state);
      });
    }
  }

  /** It asks only once `turn` has resolved. */
  update(state, turn) {
    if (this.catalogue.measures.length < 2) return;
    // After a click on a point the plot stays, so that its neighbours can be tried.
    const measures = this.axes.map((axis) => axis.value);
    if (state.picks === this.taken?.picks && state.limits === this.taken.limits) {
      state = { ...state, picks: this.drawnFor.picks };
      if (measures.every((name, index) => name === this.drawnFor.measures[index])) return;
    }
    this.drawnFor = { picks: state.picks, measures };
    if (this.store.state.picks === state.picks) this.taken = null;
    setBusy("front", true);
    byId("front-note").replaceChildren(html("span", { class: "pending" }, "Looking…"));
    this.#lane.run(
      async (ask) => {
        await turn;
        const answer = await ask("front", {
          ...requests.query(this.catalogue, state),
          measures,
          points: POINTS,
        });
        const notes = {
          optimal: `${answer.whole ? "Every best trade-off" : "A spread of them"}. Choose a point to take that product.`,
          feasible: "Time ran out: these are the best found. Choose a point to take that product.",
          infeasible: "No product fits.",
        };
        if (answer.whole && answer.points.length === 1)
          notes.optimal = "One product is best in both. Choose its point to take it.";
        this.#draw(answer.points, measures, notes[answer.status] ?? "Time ran out.");
      },
      (error) => this.#draw([], measures, error.message),
    );
  }

  /** Mark the point that has the totals of the product. */
  showProduct(product) {
    this.#product = product;
    for (const { dot, values, measures } of this.#dots) {
      dot.classList.toggle(
        "current",
        measures.every((name, i) => product?.measures[name] === values[i]),
      );
    }
  }

  #take(point) {
    if (byId("front").getAttribute("aria-busy") === "true") return;
    const { catalogue, store } = this;
    const { picks, limits } = store.state;
    // Where the page keeps its product, nothing needs to be picked to hold the point's.
    this.taken = { picks: catalogue.start ? picks : catalogue.picksOf(point), limits };
    const seeks = this.drawnFor.measures.map((name, axis) =>
      requests.limit(catalogue, name, point.values[axis]),
    );
    const parts = catalogue.start ? { seeks, wishes: new Map() } : this.taken;
    store.change(parts, catalogue.start && { kind: "point" });
  }

  #draw(points, measures, note) {
    const say = (text) => (byId("front-note").textContent = text);
    const labels = measures.map((name) => this.catalogue.amountLabel(name));
    const amount = (axis, value) => format(value, this.catalogue.amount(measures[axis]));
    say(note);
    setBusy("front", false);
    this.#dots = [];
    byId("front").toggleAttribute("hidden", !points.length);
    if (!points.length) return byId("front").replaceChildren();
    const x = scale(
      points.map(({ values }) => values[0]),
      LEFT,
      RIGHT,
    );
    const y = scale(
      points.map(({ values }) => values[1]),
      BOTTOM,
      TOP,
    );
    points.sort((a, b) => x.at(a.values[0]) - x.at(b.values[0]));
    const places = points.map(({ values }) => [x.at(values[0]), y.at(values[1])]);
    this.#dots = points.map((point, index) => {
      const { values } = point;
      const label = labels.map((name, axis) => `${name} ${amount(axis, values[axis])}`).join(", ");
      const [cx, cy] = places[index];
      const dot = svg("circle", {
        ...{ cx, cy, r: 4.5, role: "button", tabindex: index ? -1 : 0, "aria-label": label },
        click: () => this.#take(point),
        keydown: (event) => this.#onKey(event, index, point),
        focus: () => say(label),
        mouseenter: () => say(label),
        blur: () => say(note),
        mouseleave: () => say(note),
      });
      return { dot, values, measures };
    });
    const text = (left, top, anchor, words) =>
      svg("text", { x: left, y: top, "text-anchor": anchor }, words);
    byId("front").replaceChildren(
      svg("path", { class: "axis", d: `M${LEFT} ${TOP}H${RIGHT}M${LEFT} ${BOTTOM}H${RIGHT}` }),
      text(LEFT, TOP - 9, "start", `${labels[1]} ${amount(1, y.least)} to ${amount(1, y.most)}`),
      text(LEFT, BOTTOM + 22, "start", amount(0, x.least)),
      text(RIGHT, BOTTOM + 22, "end", `${labels[0]} ${amount(0, x.most)}`),
      svg("polyline", { points: places.join(" ") }),
      ...this.#dots.map(({ dot }) => dot),
    );
    this.showProduct(this.#product);
  }

  #onKey(event, index, point) {
    const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!step && event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    if (!step) return this.#take(point);
    const next = this.#dots[index + step]?.dot;
    if (!next) return;
    event.target.setAttribute("tabindex", -1);
    next.setAttribute("tabindex", 0);
    next.focus();
  }
}
