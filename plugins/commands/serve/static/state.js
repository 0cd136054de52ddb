// What the visitor has asked for, with its past. The address always holds the present.
//
// A state has these parts. In each map, a variable has true or false, and a number its numeral.
//   picks:  what must hold
//   limits: a numeral for each limited measure
//   kept:   the product to stay near to; null in a catalogue without defaults
//   wishes: what should hold in the next product, if it can
//   seeks:  for one step, to leave `kept` for the best product: a list of further limits

import { isIn, isPlainNumeral } from "./exact.js";

export function startOf(catalogue) {
  const { defaults, start } = catalogue;
  return { picks: new Map(), limits: new Map(), kept: start, wishes: defaults, isStart: true };
}

function encode({ picks, limits, kept, isStart }, catalogue) {
  const pair = ([on, off], [name, value]) =>
    typeof value === "string" ? [`${on}.${name}`, value] : [value ? on : off, name];
  const changed = kept && !isStart ? catalogue.differences(catalogue.start, kept) : [];
  return new URLSearchParams([
    ...[...picks].map((pick) => pair(["on", "off"], pick)),
    ...[...limits].map(([measure, bound]) => [`limit.${measure}`, bound]),
    ...changed.filter(([name]) => !picks.has(name)).map((it) => pair(["with", "without"], it)),
  ]).toString();
}

/** The state in a link, and the parts of it that this catalogue does not have. */
export function decode(hash, catalogue) {
  const state = { ...startOf(catalogue), isStart: hash.length < 2 };
  const [changed, unknown] = [new Map(), []];
  for (const [key, value] of new URLSearchParams(hash.slice(1))) {
    const [, kind, name] = /^(on|off|with|without|limit)(?:\.(.*))?$/s.exec(key) ?? [];
    const into = kind?.startsWith("with") ? changed : state.picks;
    const range = catalogue.model.numbers[name ?? ""];
    if (kind === "limit" && catalogue.limitable.includes(name) && isPlainNumeral(value)) {
      state.limits.set(name, value);
    } else if (kind && kind !== "limit" && name === undefined && catalogue.variables.has(value)) {
      into.set(value, kind === "on" || kind === "with");
    } else if (
      ["on", "with"].includes(kind) &&
      range &&
      isPlainNumeral(value) &&
      isIn(range, value)
    ) {
      into.set(name, value);
    } else unknown.push(name === undefined ? value || key : `${name} ${value}`);
  }
  if (state.kept && changed.size) {
    state.wishes = [...changed].reduce((all, it) => catalogue.withPick(all, it), state.wishes);
    state.kept = [...changed].reduce((all, it) => catalogue.withPick(all, it), state.kept);
  }
  return { state, unknown };
}

export class Store {
  #past = [];
  #catalogue;
  #onChange;

  /** `onChange` gets the cause of the change, if the visitor should hear of its side effects. */
  constructor(state, catalogue, onChange) {
    this.state = state;
    this.#catalogue = catalogue;
    this.#onChange = onChange;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  change(parts, cause = null) {
    this.#past.push(this.state);
    this.#enter({ ...this.state, isStart: false, seeks: null, ...parts }, cause);
  }

  undo() {
    if (this.canUndo) this.#enter(this.#past.pop(), null);
  }

  /** In a catalogue with defaults, the product that was found is what the next one stays near to. */
  settle(product) {
    if (!this.#catalogue.start) return;
    this.state = {
      ...this.state,
      kept: this.#catalogue.partsOf(product),
      wishes: new Map(),
      seeks: null,
    };
    this.#writeAddress();
  }

  #enter(state, cause) {
    this.state = state;
    this.#writeAddress();
    this.#onChange(cause);
  }

  #writeAddress() {
    history.replaceState(history.state, "", `#${encode(this.state, this.#catalogue)}`);
  }
}
