// Reads a typed number as `typed_number` and `read_bound` do in Python.
const NUMBER = String.raw`(-?(?:\d+(?:[.,]\d+)?|\.\d+))`;
const SIGN_FIRST = new RegExp(`^([<>]=?) ?${NUMBER}$`);
const OR_MORE = new RegExp(`^${NUMBER} ?\\+$`);
const TWO_READINGS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const SIGNS = { "≥": ">=", "≤": "<=", "⩾": ">=", "⩽": "<=", "＞": ">", "＜": "<", "−": "-" };

/** Puts values in the place of {names} in one of Python's sentences. */
export function fill(sentence, values) {
  return sentence.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

/** Gives one of {}, {missing}, {value}, {bound} and {error}. `codes` pairs a code with what it stands for. */
export function readNumber(typed, codes, words) {
  const text = [...typed.trim().replace(/\s+/g, " ")].map((sign) => SIGNS[sign] ?? sign).join("");
  if (!text) return {};
  const pointed = text.replace(",", ".");
  if (TWO_READINGS.test(text)) {
    return { error: fill(words.twoReadings, { whole: text.replace(",", ""), decimal: pointed }) };
  }
  const value = DECIMAL.test(pointed) ? Number(pointed) : NaN;
  const code = codes.find(([written]) => written === value || written === text.toLowerCase());
  if (code) return code[1] === null ? { missing: true } : { value: code[1] };
  if (Number.isFinite(value)) return { value };
  const bound = readBound(text);
  return bound ? { bound } : { error: words.notANumber };
}

function readBound(text) {
  const [, sign, digits] = SIGN_FIRST.exec(text) ?? [null, ">=", OR_MORE.exec(text)?.[1]];
  if (!digits || TWO_READINGS.test(digits) || digits.length > 30) return null;
  return { end: Number(digits.replace(",", ".")), above: sign[0] === ">", included: sign.length === 2 };
}

export function admits(bound, value) {
  if (value === bound.end) return bound.included;
  return bound.above ? value > bound.end : value < bound.end;
}

/** The entry for a number, in a table that has one for each cut-off and for each stretch around them. */
export function stretchOf(cuts, value) {
  return 2 * cuts.filter((cut) => cut < value).length + Number(cuts.includes(value));
}
