// The product as a quote: its sizes, its lines and its totals.

import { LOCALE, format, rounded } from "../amounts.js";
import { VALUE } from "../catalogue.js";
import { byId, html, items, setBusy } from "../dom.js";
import { subtract } from "../exact.js";
import * as requests from "../requests.js";

const MOST_PARTS = 24;

const quiet = (text) => html("span", { class: "quiet" }, text);

export class Quote {
  /** The product for the present state, once it is known. */
  product = null;

  constructor(catalogue) {
    this.catalogue = catalogue;
    /** The measures whose amounts the lines show. */
    this.columns = catalogue.money.length
      ? catalogue.money
      : catalogue.totals.filter((name) => catalogue.measures.includes(name)).slice(0, 1);
    if (!catalogue.model.catalogue) byId("quote-title").textContent = "Your product";
    addEventListener("beforeprint", () => this.#fill(this.product, Infinity));
    addEventListener("afterprint", () => this.#fill(this.product, MOST_PARTS));
  }

  wait() {
    this.#keep(null);
    setBusy("quote", true);
  }

  show(product) {
    this.#keep(product);
    this.#fill(product, MOST_PARTS);
    setBusy("quote", false);
  }

  #keep(product) {
    this.product = product;
    for (const id of ["print", "json", "csv"]) byId(id).disabled = !product;
  }

  #fill(product, mostParts) {
    const { catalogue, columns } = this;
    const lines = (product?.lines ?? []).filter((line) => this.#isWorthALine(line));
    byId("product").replaceChildren(...(product ? this.#parts(product, mostParts) : []));
    if (!product)
      byId("product").append(html("li", { class: "quiet" }, "There is no product to quote."));
    byId("lines").replaceChildren(...(lines.length ? this.#table(lines, product) : []));
    byId("lines").hidden = !lines.length;
    const facts = product
      ? catalogue.totals.filter((it) => !(lines.length && columns.includes(it)))
      : [];
    byId("facts").replaceChildren(...facts.map((name) => this.#fact(name, product)));
    byId("quote-date").textContent = new Date().toLocaleDateString(LOCALE, { dateStyle: "long" });
    byId("quote-link").textContent =
      location.href.length < 600 ? location.href.replace(/#$/, "") : "";
  }

  /** A line of nothing is left out, such as no disks, or a formula that only gives an area. */
  #isWorthALine({ kind, quantity, amounts }) {
    const isPaid = this.columns.some((name) => amounts[name] !== "0");
    return isPaid || (kind === "item" && quantity !== "0");
  }

  /** The numbers, and the options that have no line. */
  #parts(product, most) {
    const { catalogue } = this;
    const listed = new Set(product.lines?.filter((it) => it.kind === "item").map((it) => it.name));
    const isNothing = (name) => product.lines && catalogue.values.get(name)?.[1] === "none";
    const options = product.on.filter(
      (it) => !listed.has(it) && !catalogue.structural.has(it) && !isNothing(it),
    );
    const number = ([name, value]) => [
      quiet(`${catalogue.amountLabel(name)} `),
      format(value, catalogue.amount(name)),
    ];
    const option = (name) => {
      const [choice] = catalogue.values.get(name) ?? [];
      return [choice && quiet(`${catalogue.categoryLabel(choice)} `), catalogue.optionLabel(name)];
    };
    return [
      ...items(Object.entries(product.numbers ?? {}), most, number),
      ...items(options, most, option),
    ];
  }

  #table(lines, product) {
    const { catalogue, columns } = this;
    const hasSkus = lines.some((line) => line.sku);
    const cell = (tag, kind, ...content) => html(tag, { class: kind }, ...content);
    const row = (label, sku, quantity, amounts) =>
      html(
        "tr",
        {},
        html("th", { scope: "row" }, label, sku && cell("span", "sku", sku)),
        hasSkus && cell("td", "sku", sku),
        cell("td", "amount", quantity),
        columns.map((name) => cell("td", "amount", format(amounts[name], catalogue.amount(name)))),
      );
    const head = [
      cell("th", "", "Item"),
      hasSkus && cell("th", "sku", "SKU"),
      ...["Qty", ...columns.map((name) => catalogue.amountLabel(name))].map((it) =>
        cell("th", "amount", it),
      ),
    ];
    const body = lines.map((line) =>
      row(this.#label(line), line.sku, this.#quantity(line), line.amounts),
    );
    const rest = Object.fromEntries(
      columns.map((name) => [name, this.#rounding(name, lines, product)]),
    );
    if (Object.values(rest).some((amount) => amount !== "0"))
      body.push(row("Rounding", "", "", rest));
    return [
      html("thead", {}, html("tr", {}, head)),
      html("tbody", {}, body),
      html("tfoot", {}, row("Total", "", "", product.measures)),
    ];
  }

  #label({ kind, name, label }) {
    const { catalogue } = this;
    const category = kind === "item" && catalogue.values.get(name)?.[0];
    if (kind === "item")
      return [category && quiet(`${catalogue.categoryLabel(category)}: `), label];
    return label;
  }

  /** With its unit, if it is one amount. A share of a sum of money has none to show. */
  #quantity({ per, quantity }) {
    const { unit, decimals } = this.catalogue.amount(requests.unquoted(per ?? ""));
    return decimals === undefined ? format(quantity, { unit }) : "";
  }

  /** What the rounded lines lack to add up to the rounded total. */
  #rounding(name, lines, product) {
    const shown = (amounts) => rounded(amounts[name], this.catalogue.amount(name));
    return lines.reduce(
      (rest, line) => subtract(rest, shown(line.amounts)),
      shown(product.measures),
    );
  }

  #fact(name, product) {
    const { catalogue } = this;
    const entry = name === VALUE ? {} : catalogue.amount(name);
    const about = entry.description && html("span", { class: "description" }, entry.description);
    const value = html("dd", {}, format(catalogue.total(product, name), entry));
    return html("div", {}, html("dt", {}, catalogue.amountLabel(name), about), value);
  }
}
