// How the service spells picks and limits, and the bodies of requests.

import { VALUE } from "./catalogue.js";
import { subtract } from "./exact.js";

const halfACent = (decimals) => `0.${"0".repeat(decimals)}5`;
const fitsIn = (amount, decimals) =>
  amount[0] !== "-" && (amount.split(".")[1] ?? "").length <= decimals;

export function literal(catalogue, [name, value]) {
  if (catalogue.isNumber(name)) return comparison(name, "=", value);
  return (value ? "" : "!") + (catalogue.model.literals[name] ?? name);
}

/** The pick that a literal stands for, or undefined. */
export function pickOf(catalogue, text) {
  const wanted = text.replace(/^!/, "");
  const spelled = (form) =>
    catalogue.model.variables.find((it) => literal(catalogue, [it, true]) === form);
  const [name, excluded] = [spelled(wanted), spelled(text.replace("!=", "="))];
  if (name !== undefined) return [name, wanted === text];
  return excluded === undefined ? undefined : [excluded, false];
}

export function quoted(name) {
  return `"${name.replace(/["\\]/g, "\\$&")}"`;
}

export function unquoted(text) {
  return /^".*"$/s.test(text) ? text.slice(1, -1).replace(/\\(.)/gs, "$1") : text;
}

export function comparison(number, relation, value) {
  return `${quoted(number)} ${relation} ${value}`;
}

/** The body of a request for all the products that fit a state. */
export function query(catalogue, { picks, limits }) {
  const bounded = ([name, bound]) =>
    budget(catalogue, name, bound) ?? limit(catalogue, name, bound);
  return {
    assume: [...picks].map((pick) => literal(catalogue, pick)),
    limits: [...limits].map(bounded),
  };
}

export function limit(catalogue, name, bound) {
  const side = catalogue.moreIsBetter(name) ? "at_least" : "at_most";
  return { ...(name === VALUE ? {} : { weights: name }), [side]: bound };
}

/** A customer pays the rounded total, so a budget of 10.00 admits all below 10.005. */
function budget(catalogue, name, bound) {
  const { decimals } = catalogue.amount(name);
  if (decimals === undefined || catalogue.moreIsBetter(name) || !fitsIn(bound, decimals))
    return null;
  return comparison(name, "<", subtract(bound, `-${halfACent(decimals)}`));
}

/** The body of a request for the one product to show. */
export function productQuery(catalogue, state) {
  const kept = [...(state.kept ?? [])];
  const near = {
    on: kept.filter(([, value]) => value === true).map(([name]) => name),
    numbers: Object.fromEntries(kept.filter(([name]) => catalogue.isNumber(name))),
  };
  const prefer = [...state.wishes].map((wish) => literal(catalogue, wish));
  const { assume, limits } = query(catalogue, state);
  const leaving = state.seeks && { best: true, limits: [...limits, ...state.seeks] };
  return { assume, limits, prefer, ...(state.kept && { near }), ...leaving };
}

/** The relation and the bound that the visitor has set, for those of a limit in a request. */
export function asItWasSet(catalogue, name, relation, bound) {
  const { decimals } = catalogue.amount(name);
  const set = relation === "<" && decimals !== undefined && subtract(bound, halfACent(decimals));
  return set && fitsIn(set, decimals) ? ["<=", set] : [relation, bound];
}
