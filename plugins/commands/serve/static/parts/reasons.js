// A conflict in sentences: the rules' own messages first, and the shape of the catalogue folded away.

import { format } from "../amounts.js";
import { VALUE } from "../catalogue.js";
import { html, items } from "../dom.js";
import * as requests from "../requests.js";

const MOST = 12;
const RELATIONS = {
  "<=": " at most ",
  ">=": " at least ",
  "<": " below ",
  ">": " above ",
  "=": ": ",
};
const COMPARISON = /^\s*("(?:[^"\\]|\\.)*"|[^<>="]+?)\s*(<=|>=|[<>=])\s*(-?\d+(?:\.\d+)?)\s*$/s;

export const paragraph = (...content) => html("p", {}, ...content);

/** The subject, relation and bound of a text such as `price <= 5`, if it is on a known amount. */
function comparisonIn(text, catalogue) {
  const [, subject = "", ...rest] = COMPARISON.exec(text) ?? [];
  const name = requests.unquoted(subject);
  if (catalogue.measures.includes(name) || catalogue.isNumber(name)) return [name, ...rest];
  return /^limits\[\d+\]$/.test(name) ? [VALUE, ...rest] : null;
}

/** An assumption or a limit, as the service writes it, in the catalogue's labels. */
export function conditionInWords(text, catalogue) {
  const pick = requests.pickOf(catalogue, text);
  if (pick) return catalogue.describe(pick);
  const [name, ...sides] = comparisonIn(text, catalogue) ?? [];
  if (name === undefined) return "a condition of this catalogue";
  const [relation, bound] = requests.asItWasSet(catalogue, name, ...sides);
  return catalogue.amountLabel(name) + RELATIONS[relation] + format(bound, catalogue.amount(name));
}

function word(part, catalogue) {
  if (typeof part === "string") return part;
  const { option, category, amount, value } = part;
  if (value !== undefined) return format(value, catalogue.amount(amount));
  if (option !== undefined) return html("b", {}, catalogue.describe([option, true]));
  return html(
    "b",
    {},
    amount === undefined ? catalogue.categoryLabel(category) : catalogue.amountLabel(amount),
  );
}

function remedy({ text, nearest }, catalogue) {
  const [name, relation] = comparisonIn(text, catalogue) ?? [];
  if (nearest === null || !relation) return null;
  // A budget is on the rounded total. A minimum is not, and might not work if it were rounded.
  const entry =
    relation[0] === "<" ? catalogue.amount(name) : { unit: catalogue.amount(name).unit };
  return paragraph(
    `For ${catalogue.amountLabel(name)}, a limit of ${format(nearest, entry)} would work.`,
  );
}

export function conflictNodes(conflict, catalogue) {
  if (!conflict) return [paragraph("Time ran out before the cause was found.")];
  const { reasons, assumptions, limits = [] } = conflict;
  const said = (reason) => reason.sentences.map((words) => words.map((it) => word(it, catalogue)));
  const list = (sentences, most) =>
    html(
      "ul",
      { class: "rules" },
      items(sentences, most, (it) => it),
    );
  const messages = [...new Set(reasons.map((reason) => reason.message).filter(Boolean))];
  const rules = [...messages, ...reasons.filter((it) => !it.is_structural).flatMap(said)];
  const shape = reasons.filter((it) => it.is_structural).flatMap(said);
  const asked = [...assumptions, ...limits.map(({ text }) => text)];
  const chips = items(asked, 20, (text) => conditionInWords(text, catalogue));
  const summary = html("summary", {}, "How the options are arranged");
  const nodes = [
    rules.length && list(rules, MOST),
    asked.length &&
      paragraph(asked.length > 1 ? "These do not go together:" : "No product has this:"),
    asked.length && html("ul", { class: "chips" }, chips),
    ...limits.map((limit) => remedy(limit, catalogue)),
    shape.length &&
      html("details", rules.length || limits.length ? {} : { open: "" }, summary, list(shape, 100)),
  ].filter(Boolean);
  return nodes.length ? nodes : [paragraph("The rules of this catalogue allow no product.")];
}
