// The options on the page: which are shown, and in what state.

import { change } from "../amounts.js";
import { byId, html, setBusy } from "../dom.js";
import { sectionsOf } from "../layout.js";
import { Outlook } from "../outlook.js";
import { NumberField } from "./number_field.js";
import { Tile, picture } from "./tile.js";

const PAGE = 500;
const LONG_LABEL = 11;
const FEW = 24;

export class Options {
  #tiles = new Map();
  #fields = new Map();
  #room = PAGE;
  #picks = new Map();
  #product = null;
  /** Whether the product is that of an earlier state, so that no figure can be set against it. */
  #isStale = true;
  #on = new Set();

  constructor(catalogue, actions) {
    this.catalogue = catalogue;
    this.actions = actions;
    this.sections = sectionsOf(catalogue);
    this.outlook = new Outlook(catalogue, this);
    for (const name of Object.keys(catalogue.model.numbers)) {
      this.#fields.set(name, new NumberField(name, catalogue, actions));
    }
    this.#offerMeasures();
    byId("search").hidden = catalogue.variables.size < FEW && Boolean(catalogue.model.catalogue);
    byId("search").addEventListener("input", () => this.#show(PAGE));
    byId("more").addEventListener("click", () => {
      const shown = this.#tiles.size;
      this.#show(this.#room + PAGE);
      [...this.#tiles.values()][shown]?.focus();
    });
    this.#build();
  }

  #offerMeasures() {
    const { catalogue } = this;
    const { totals, money, start } = catalogue;
    const select = byId("figure");
    select.append(...totals.map((name) => html("option", {}, catalogue.amountLabel(name))));
    select.selectedIndex = start && money.length ? totals.indexOf(money[0]) : 0;
    totals.forEach((name, index) => (select.options[index].value = name));
    select.disabled = totals.length < 2;
    select.addEventListener("change", () => this.#ask(this.outlook.state, this.outlook.shown));
    byId("legend").hidden = !totals.length;
  }

  get #measure() {
    return this.catalogue.totals[byId("figure").selectedIndex];
  }

  /** `shown` is a promise of the product. Resolves when the options in view have their figures. */
  update(state, shown) {
    this.#picks = state.picks;
    this.#isStale = true;
    // Until the product comes, so that a second click ticks the box again.
    for (const [name, wish] of state.wishes) if (wish === false) this.#on.delete(name);
    for (const field of this.#fields.values()) field.update(state);
    return this.#ask(state, shown);
  }

  #ask(state, shown) {
    setBusy("options", true);
    const done = this.outlook.update(state, shown, this.#measure);
    this.paint();
    return done;
  }

  showProduct(product) {
    [this.#product, this.#isStale] = [product, false];
    this.#on = new Set(product?.on);
    for (const [name, field] of this.#fields) field.show(product?.numbers[name]);
    this.paint();
  }

  /** The variables on the page, each with its distance from the view, the nearest first. */
  nearest() {
    const placed = [...this.#tiles].map(([variable, { root }]) => {
      const { top, bottom } = root.getBoundingClientRect();
      return { variable, distance: Math.max(0, top - innerHeight, -bottom) };
    });
    return placed.sort((a, b) => a.distance - b.distance);
  }

  finish(error) {
    const late = "Time ran out before every option was priced. You can still pick any.";
    const note = error ? `The options could not be priced. ${error.message}` : late;
    byId("options-note").textContent = error || this.outlook.isIncomplete ? note : "";
    setBusy("options", false);
    this.paint();
  }

  paint() {
    const { catalogue, outlook } = this;
    const measure = this.#measure;
    const total = this.#product && measure !== undefined && catalogue.total(this.#product, measure);
    const isWaiting = measure !== undefined && byId("options").getAttribute("aria-busy") === "true";
    for (const [variable, tile] of this.#tiles) {
      const isOn = this.#on.has(variable);
      const figure = outlook.figures.get(variable)?.[isOn ? "off" : "on"];
      tile.show({
        picked: this.#picks.get(variable),
        forced: outlook.forced.get(variable),
        isOn,
        step: total && figure ? change(total, figure, catalogue.amount(measure)) : "",
        isPending:
          (this.#isStale && measure !== undefined) || (isWaiting && !outlook.figures.has(variable)),
      });
    }
  }

  #show(room) {
    this.#room = room;
    this.#build();
    setBusy("options", true);
    this.outlook.resume();
    this.paint();
  }

  #build() {
    this.sought = byId("search").value.trim().toLowerCase();
    this.#tiles.clear();
    byId("more").hidden = true;
    const hasHeadings = this.sections.some(({ label }) => label !== null);
    const sections = this.sections.flatMap(({ label, groups }) => {
      const isWanted = this.#matches({ label });
      const shown = groups.flatMap(
        (it) => this.#group(it, isWanted, hasHeadings ? "h3" : "h2") ?? [],
      );
      const heading = hasHeadings && html("h2", {}, label ?? "More");
      return shown.length ? html("section", { class: "section" }, heading, shown) : [];
    });
    if (!sections.length) sections.push(html("p", { class: "quiet" }, "No option matches."));
    byId("options").replaceChildren(...sections);
  }

  #matches({ label, variable }) {
    return [label, variable].some((text) => (text ?? "").toLowerCase().includes(this.sought));
  }

  #group(group, isWanted, tag) {
    const wanted = isWanted || this.#matches(group);
    const field = this.#fields.get(group.number);
    const inner = field ? wanted && field.root : this.#grid(group.children, wanted);
    if (!inner) return null;
    const about = [
      html(tag, {}, group.label),
      group.description && html("p", { class: "quiet" }, group.description),
      picture(this.catalogue, group),
    ];
    const role = { role: "group", "aria-label": group.label };
    return html("div", { class: "group", ...role }, html("div", { class: "about" }, about), inner);
  }

  #grid(nodes, isWanted) {
    const cells = [];
    // Round buttons already say "one of", where they are all one group.
    const isPlain = nodes.every((node) => node.rule === "one of" && node.group === nodes[0].group);
    let group;
    for (const node of nodes) {
      const cell = this.#branch(node, isWanted || this.#matches(node));
      if (!cell) continue;
      const caption = node.rule || (group ? "and" : "");
      if (caption && !isPlain && group !== (node.rule && node.group)) {
        cells.push(html("p", { class: "rule" }, caption));
      }
      group = node.rule && node.group;
      cells.push(cell);
    }
    const entries = nodes.map((node) => this.catalogue.entry("options", node.variable));
    const hasCards = entries.some((entry) => entry.description || entry.picture);
    const isWide = nodes.some((node) => node.label.length > LONG_LABEL);
    const kind = hasCards ? "grid cards" : isWide ? "grid wide" : "grid";
    return cells.length ? html("div", { class: kind }, cells) : null;
  }

  #branch(node, isWanted) {
    if (this.#tiles.size >= this.#room) {
      if (isWanted || node.children.length) byId("more").hidden = false;
      return null;
    }
    const tile = isWanted && this.#tile(node);
    const inner = this.#grid(node.children, isWanted);
    return inner ? html("div", { class: "branch" }, tile || this.#tile(node), inner) : tile;
  }

  #tile({ variable }) {
    const tile = new Tile(variable, this.catalogue, this.actions);
    this.#tiles.set(variable, tile);
    return tile.root;
  }
}
