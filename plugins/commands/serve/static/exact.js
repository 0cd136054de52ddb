// Numbers are kept as their numerals, because a double would round them.

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const NUMERAL = /^(-?\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i;

export const isPlainNumeral = (text) => /^-?\d+(\.\d+)?$/.test(text);

/** JSON with each number as a string. Objects have no prototype, so any name is a safe key. */
export function parse(text) {
  const quoted = text.replace(TOKEN, (token) => (token[0] === '"' ? token : `"${token}"`));
  return JSON.parse(quoted, (_, value) =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.setPrototypeOf(value, null)
      : value,
  );
}

/** Numerals as BigInts in one unit, and the decimal places of that unit. */
function aligned(...numerals) {
  const terms = numerals.map((numeral) => {
    const [, whole, fraction = "", exponent = 0] = NUMERAL.exec(numeral);
    return { digits: BigInt(whole + fraction), places: fraction.length - Number(exponent) };
  });
  const places = Math.max(0, ...terms.map((term) => term.places));
  return [terms.map((term) => term.digits * 10n ** BigInt(places - term.places)), places];
}

function numeralOf(whole, places) {
  const digits = String(whole < 0n ? -whole : whole).padStart(places + 1, "0");
  const point = digits.length - places;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return (whole < 0n ? "-" : "") + digits.slice(0, point) + (fraction && `.${fraction}`);
}

/** Halves are rounded away from zero, as on an invoice. */
const roundedQuotient = (a, b) => (2n * a + (a < 0n ? -b : b)) / (2n * b);

export function subtract(first, second) {
  const [[a, b], places] = aligned(first, second);
  return numeralOf(a - b, places);
}

export function compare(first, second) {
  const [[a, b]] = aligned(first, second);
  return (a > b) - (a < b);
}

export function round(numeral, decimals) {
  const [[whole], places] = aligned(numeral);
  if (places <= decimals) return numeralOf(whole, places);
  return numeralOf(roundedQuotient(whole, 10n ** BigInt(places - decimals)), decimals);
}

/** How many steps from the low end of a range a value lies, to the nearest step. */
export function indexIn({ low, step }, value) {
  const [[from, stride, at]] = aligned(low, step, value);
  return roundedQuotient(at - from, stride);
}

export function valueAt({ low, step }, index) {
  const [[from, stride], places] = aligned(low, step);
  return numeralOf(from + stride * index, places);
}

export function isIn(range, value) {
  const isOnAStep = compare(valueAt(range, indexIn(range, value)), value) === 0;
  return isOnAStep && compare(range.low, value) <= 0 && compare(value, range.high) <= 0;
}
