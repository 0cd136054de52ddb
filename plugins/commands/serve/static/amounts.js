// Numbers as the visitor reads and writes them.

import { isPlainNumeral, round, subtract } from "./exact.js";

/** A browser has two settings for it. One that says `en-US` may never have been set. */
export const LOCALE =
  [navigator.language, new Intl.NumberFormat().resolvedOptions().locale].find(
    (tag) => /^[a-z]{2,3}(-[a-z0-9]{2,8})*$/i.test(tag) && tag !== "en-US",
  ) ?? "en-US";

const formats = new Map();

function formatter(options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat(LOCALE, options));
  return formats.get(key);
}

const markOf = (type) =>
  formatter({})
    .formatToParts(1234567.5)
    .find((part) => part.type === type)?.value;
const DIGITS = [..."0123456789"].map((digit) => formatter({}).format(digit));

/** Intl lays out the whole part, and the decimals are put in as they are, so nothing is rounded. */
function laidOut(numeral, decimals, options, symbol) {
  const [whole, fraction = ""] = numeral.split(".");
  const digits = fraction.padEnd(decimals, "0").replace(/\d/g, (digit) => DIGITS[digit]);
  const places = digits ? 1 : 0;
  const format = formatter({
    ...options,
    minimumFractionDigits: places,
    maximumFractionDigits: places,
  });
  const isFraction = fraction && BigInt(whole) === 0n;
  const replaced = { fraction: digits, currency: symbol, minusSign: "−" };
  return format
    .formatToParts(isFraction ? Number(`${whole}.1`) : BigInt(whole))
    .map((part) => replaced[part.type] ?? part.value)
    .join("");
}

export const rounded = (numeral, { decimals } = {}) =>
  decimals === undefined ? subtract(numeral, "0") : round(numeral, Number(decimals));

/** A numeral or a list of them, with the `unit` and `decimals` of a catalogue's entry. */
export function format(value, entry = {}, options = {}) {
  if (Array.isArray(value)) {
    const parts = value.slice(0, 4).map((part) => format(part));
    return `(${parts.join("; ")}${value.length > 4 ? "; …" : ""})`;
  }
  const [numeral, { unit, decimals }] = [rounded(value, entry), entry];
  if (decimals === undefined) return laidOut(numeral, 0, options) + (unit ? `\u00a0${unit}` : "");
  const [, currency, rest] = /^([^\s/,]*)(.*)$/s.exec(unit.trim());
  const isCode = /^[A-Z]{3}$/.test(currency);
  const style = { ...options, style: "currency", currency: isCode ? currency : "EUR" };
  if (!isCode && /\p{L}\.?$/u.test(currency)) style.currencyDisplay = "code"; // sets it apart
  return laidOut(numeral, Number(decimals), style, isCode ? undefined : currency) + rest;
}

/** The step from one value to another. Lists are compared where they first differ. */
export function change(from, to, entry = {}) {
  const [before, after] = [from, to].map((value) => [value].flat(Infinity));
  for (const [index, numeral] of after.entries()) {
    const step = subtract(rounded(numeral, entry), rounded(before[index], entry));
    const place = after.length > 1 ? ` in place ${index + 1}` : "";
    if (step !== "0") return format(step, entry, { signDisplay: "always" }) + place;
  }
  return "±0";
}

/** Whether the lone mark in a text such as `1.500` stands between thousands. */
function groupsThousands(mark, whole, { decimals }, typical) {
  if (mark !== markOf("decimal")) return true;
  // People write as they have learnt, whatever their browser is set to. So the size decides.
  if (decimals !== undefined && Number(decimals) < 3 && typical === undefined) return true;
  return Math.abs(Number(typical)) >= 30 * Number(whole);
}

/** The numeral that a visitor has typed, or null. `typical` is a value of about the right size. */
export function typed(text, entry = {}, typical = undefined) {
  let bare = text
    .replace(entry.unit ?? "", "")
    .replace(/\p{Sc}|\p{Cf}/gu, "")
    .trim();
  DIGITS.forEach((digit, value) => (bare = bare.replaceAll(digit, value)));
  bare = bare
    .replace("−", "-")
    .replace("٫", ".")
    .replace(/[\s'’٬]/g, " ");
  const [, sign, body] = /^([-+]?) ?(.*?)(?:[.,][-–]+)?$/s.exec(bare); // as in `1500,-`
  let [, whole, mark, fraction] = /^(.*)([.,])(\d*)$/s.exec(body) ?? [body, body];
  const isAmbiguous = /^[1-9]\d{0,2}$/.test(whole) && fraction?.length === 3;
  if (
    mark &&
    (whole.includes(mark) || (isAmbiguous && groupsThousands(mark, whole, entry, typical)))
  )
    [whole, fraction] = [body, ""];
  if (!/^(\d*|[1-9]\d{0,2}([., ])(\d{2,3}\2)*\d{3})$/.test(whole) || !(whole || fraction))
    return null;
  const numeral = `${sign === "-" ? "-" : ""}${whole.replace(/\D/g, "") || 0}.${fraction || 0}`;
  return isPlainNumeral(numeral) ? subtract(numeral, "0") : null;
}
