// The product and its quote as a file.

import { html } from "./dom.js";
import { isPlainNumeral } from "./exact.js";

/** A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. */
function textCell(text) {
  const safe = /^(\s*[=+\-@]|[\t\r\n])/.test(text) ? `'${text}` : text;
  return `"${safe.replaceAll('"', '""')}"`;
}

function save(name, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function saveJson(answer) {
  save("product.json", "application/json", answer.text);
}

export function saveCsv(answer, catalogue) {
  const hasObjective = Number(catalogue.model.objective.criteria) > 0;
  const measures = answer.lines ? catalogue.measures : [];
  const price = catalogue.money[0] ?? measures[0];
  const number = (value) => (isPlainNumeral(value ?? "") ? value : textCell(value ?? ""));
  const row = (kind, name, value, ...more) => [kind, textCell(name), number(value), ...more];
  const unitOf = (name) => textCell(catalogue.amount(name ?? "").unit ?? "");
  const amount = (kind, name) =>
    row(kind, name, catalogue.total(answer, name), "", "", unitOf(name));
  const line = ({ label, sku, quantity, amounts }) =>
    row(
      "line",
      label,
      amounts[price],
      textCell(sku ?? ""),
      quantity,
      unitOf(price),
      ...measures.map((it) => amounts[it]),
    );
  const head = [
    "kind",
    "name",
    "value",
    ...(answer.lines ? ["sku", "quantity", "unit", ...measures.map(textCell)] : []),
  ];
  const rows = [
    head,
    row("result", "status", answer.status),
    ...(hasObjective ? [answer.value].flat(Infinity) : []).map((value) =>
      row("result", "value", value),
    ),
    ...catalogue.measures.map((name) => amount("measure", name)),
    ...Object.keys(answer.numbers ?? {}).map((name) => amount("number", name)),
    ...answer.on.map((name) =>
      catalogue.values.has(name)
        ? row("choice", ...catalogue.values.get(name))
        : row("option", name, "on"),
    ),
    ...(answer.lines ?? []).map(line),
  ];
  const text = rows
    .map((cells) => `${head.map((_, at) => cells[at] ?? "").join(",")}\r\n`)
    .join("");
  // The byte order mark tells spreadsheets that this is UTF-8.
  save("product.csv", "text/csv", `\uFEFF${text}`);
}
