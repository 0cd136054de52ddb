// What the model offers: its labels, its defaults, and which options replace each other.
//
// A *pick* is a pair: a variable with true or false, or a number with its numeral.

import { format } from "./amounts.js";
import { isPlainNumeral } from "./exact.js";

/** Stands where a measure's name would, for an objective that is no measure. */
export const VALUE = "";

export class Catalogue {
  /** For a variable, those of which at most one is on, itself included. */
  rivals = new Map();
  /** For a choice's variable, the choice and the value. */
  values = new Map();
  /** Features that only give structure, and are no part of a product. */
  structural = new Set();
  #parents = new Map();

  constructor(model) {
    this.model = model;
    this.variables = new Set(model.variables);
    // A workbook's subtotals only serve its discounts.
    const isSubtotal = (name) => /^(.*) subtotal$/s.exec(name)?.[1] in model.measures;
    this.measures = Object.keys(model.measures).filter((name) => !isSubtotal(name));
    this.#addChoices();
    this.#addTree();
    this.#addDefaults();
    const hasOwnValue = Number(model.objective.criteria) > 0 && !model.objective.measures;
    const aims = hasOwnValue ? [VALUE] : (model.objective.measures ?? []);
    this.money = this.measures.filter((name) => this.amount(name).decimals !== undefined);
    /** What a product is judged by: the objective first, then money, then the other measures. */
    this.totals = [...new Set([...aims, ...this.money, ...this.measures])];
    this.limitable = this.totals.filter((name) =>
      name === VALUE ? model.objective_takes_limits : !this.isNumber(name),
    );
  }

  #addChoices() {
    for (const [choice, variables] of Object.entries(this.model.choice_variables)) {
      for (const [index, variable] of variables.entries()) {
        this.rivals.set(variable, variables);
        this.values.set(variable, [choice, this.model.choices[choice][index]]);
      }
    }
  }

  #addTree() {
    const groups = new Map();
    for (const { name, parent, group, kind, abstract, hidden } of this.model.tree) {
      this.#parents.set(name, parent);
      if (abstract || hidden) this.structural.add(name);
      if (kind !== "alternative") continue;
      const key = `${group} ${parent}`;
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(name);
      this.rivals.set(name, groups.get(key));
    }
  }

  #addDefaults() {
    const { options = {}, numbers = {}, categories = {} } = this.model.catalogue ?? {};
    const entries = [...Object.entries(options), ...Object.entries(numbers)];
    this.defaults = new Map(
      entries.filter(([, it]) => it.default).map(([n, it]) => [n, it.default]),
    );
    const nothing = Object.keys(categories)
      .filter((name) => categories[name].pick === "optional")
      .filter((name) => !this.model.choice_variables[name].some((it) => this.defaults.has(it)))
      .map((name) => [`${name}=none`, true]);
    /** The product to start near to. Without defaults it is null, and the best is always shown. */
    this.start = this.defaults.size ? new Map([...this.defaults, ...nothing]) : null;
  }

  /** What an option's category, or a number, goes back to when its pick is undone. */
  startFor(name) {
    const isAlike = (other) =>
      this.isNumber(name) ? other === name : this.rivals.get(name)?.includes(other);
    return new Map([...(this.start ?? [])].filter(([other]) => isAlike(other)));
  }

  entry(part, name) {
    return this.model.catalogue?.[part][name] ?? {};
  }

  /** The entry of a measure or a number. */
  amount(name) {
    return this.entry(this.isNumber(name) ? "numbers" : "measures", name);
  }

  isNumber(name) {
    return name in this.model.numbers;
  }

  moreIsBetter(name) {
    return name === VALUE ? this.model.objective.maximize : this.model.measures[name];
  }

  /** What the best product has of the first of the `totals`. */
  get superlative() {
    const { measures, maximize } = this.model.objective;
    return (measures ? maximize : this.moreIsBetter(this.totals[0])) ? "highest" : "lowest";
  }

  total(product, name) {
    return name === VALUE ? product.value : (product.measures?.[name] ?? product.numbers?.[name]);
  }

  amountLabel(name) {
    return name === VALUE ? "Value" : (this.amount(name).label ?? name);
  }

  categoryLabel(name) {
    return this.entry("categories", name).label ?? name;
  }

  optionLabel(variable) {
    const [choice, value = variable] = this.values.get(variable) ?? [];
    const isDecimal = choice && isPlainNumeral(value) && /\.\d*[1-9]$/.test(value);
    const isNothing = value === "none" && this.entry("categories", choice).pick === "optional";
    const plain = isDecimal ? format(value, {}, { useGrouping: false }) : value;
    return this.entry("options", variable).label ?? (isNothing ? "None" : plain);
  }

  describe([name, value]) {
    if (this.isNumber(name))
      return `${this.amountLabel(name)}: ${format(value, this.amount(name))}`;
    const [choice] = this.values.get(name) ?? [];
    const category = choice === undefined ? "" : `${this.categoryLabel(choice)}: `;
    return (value ? "" : "without ") + category + this.optionLabel(name);
  }

  /** A product of the service, as a map of what is on, and of its numbers. */
  partsOf({ on, numbers }) {
    return new Map([...on.map((name) => [name, true]), ...Object.entries(numbers ?? {})]);
  }

  /** The picks that lead from some parts to others. A choice's old value needs none. */
  differences(before, after) {
    const gone = [...before.keys()].filter((name) => !after.has(name) && !this.values.has(name));
    const changed = [...after].filter(([name, value]) => (before.get(name) ?? false) !== value);
    return [...changed, ...gone.map((name) => [name, false])];
  }

  /** The picks with one more, which comes last and replaces a rival. */
  withPick(picks, [name, value]) {
    const gone = new Set([name, ...(value === true ? this.replacer(picks)(name) : [])]);
    return new Map([...without(picks, gone), [name, value]]);
  }

  /** A function from a variable to the picks that it replaces: those at or under a rival. */
  replacer(picks) {
    const taken = new Map();
    for (const [picked, on] of picks) {
      for (const [group, member] of on === true ? this.#groupsAbove(picked) : []) {
        if (!taken.has(group)) taken.set(group, []);
        taken.get(group).push({ member, picked });
      }
    }
    return (variable) =>
      [...this.#groupsAbove(variable)].flatMap(([group, member]) =>
        (taken.get(group) ?? []).filter((it) => it.member !== member).map((it) => it.picked),
      );
  }

  /** The variable, and the features above it. */
  *lineage(variable) {
    for (let name = variable; name; name = this.#parents.get(name)) yield name;
  }

  *#groupsAbove(variable) {
    for (const name of this.lineage(variable)) {
      if (this.rivals.has(name)) yield [this.rivals.get(name), name];
    }
  }

  /** Picks that leave only this product. */
  picksOf(product) {
    const on = new Set(product.on);
    const needed = (name) => on.has(name) || !this.rivals.get(name)?.some((rival) => on.has(rival));
    const picks = this.model.variables.filter(needed).map((name) => [name, on.has(name)]);
    return new Map([...picks, ...Object.entries(product.numbers ?? {})]);
  }
}

export function without(map, names) {
  const gone = new Set(names);
  return new Map([...map].filter(([name]) => !gone.has(name)));
}
