// The note at the foot of the window. Above all, it says what a step has changed by the way.

import { format } from "../amounts.js";
import { byId, html, items } from "../dom.js";

const MOST_CHANGES = 4;
const OPENINGS = {
  pick: "To fit your pick, this changed too:",
  limit: "To fit your limits, this changed:",
  point: "For this trade-off, this changed:",
  best: "For the best product, this changed:",
};

export function tell(...content) {
  const nodes = content
    .filter(Boolean)
    .map((it) => (typeof it === "string" ? html("p", {}, it) : it));
  const close = html(
    "button",
    { class: "dismiss", "aria-label": "Dismiss", click: () => tell() },
    "×",
  );
  byId("notice").replaceChildren(...(nodes.length ? [html("div", {}, nodes), close] : []));
}

/** `before` and `after` each have a `product` and its `state`. */
export function tellChanges(catalogue, before, after, { kind, note, name }) {
  const [old, now] = [before, after].map(({ product }) => catalogue.partsOf(product));
  const asked = [...after.state.picks].filter(
    ([it, value]) => before.state.picks.get(it) !== value,
  );
  const intended = new Set([name, ...asked.flatMap(([it]) => [...catalogue.lineage(it)])]);
  const replaced = catalogue.replacer(old);
  for (const [picked, value] of asked)
    if (value === true) replaced(picked).forEach((it) => intended.add(it));
  const changes = catalogue
    .differences(old, now)
    .filter(([it]) => !intended.has(it) && !catalogue.structural.has(it));
  if (!changes.length)
    return tell(note, kind === "best" && "This is already the best for your picks.");
  const list = (some) =>
    html(
      "ul",
      { class: "changes" },
      items(some, 200, (it) => inWords(catalogue, old, it)),
    );
  const [first, rest] = [changes.slice(0, MOST_CHANGES), changes.slice(MOST_CHANGES)];
  const more =
    rest.length && html("details", {}, html("summary", {}, `and ${rest.length} more`), list(rest));
  tell(note, OPENINGS[catalogue.start ? kind : "best"], list(first), more);
}

function inWords(catalogue, old, [name, value]) {
  if (catalogue.isNumber(name)) {
    const [from, to] = [old.get(name), value].map((it) => format(it, catalogue.amount(name)));
    return `${catalogue.amountLabel(name)} went from ${from} to ${to}`;
  }
  if (!catalogue.values.has(name))
    return `${catalogue.optionLabel(name)} was ${value ? "added" : "removed"}`;
  const earlier = catalogue.rivals.get(name).find((rival) => old.has(rival));
  const [from, to] = [earlier, name].map((it) => catalogue.optionLabel(it));
  return `${catalogue.categoryLabel(catalogue.values.get(name)[0])} went from ${from} to ${to}`;
}
