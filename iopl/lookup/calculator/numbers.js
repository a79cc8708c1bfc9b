// Rounds and words the expected outcomes as lookup/expected_wording.py does.
import { fill } from "./typed.js";

/** How one outcome's figures are written. A share of patients is a whole count, in 100 or in 1,000. */
export function roundingOf(link, arms) {
  let { factor, unit } = link.usual;
  if (link.rare && arms.some(({ estimate }) => estimate < link.rare.share || estimate > 1 - link.rare.share)) {
    ({ factor, unit } = link.rare);
  }
  const decimals = (size) => link.decimals.find(([below]) => size > 0 && size < below)?.[1] ?? 0;
  const digits = Math.max(...arms.map(({ estimate, low, high }) => decimals(high - low || Math.abs(estimate))));
  const format = new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  // Adding zero turns -0 into 0.
  const rounded = (value) => Number((factor * value).toFixed(digits)) + 0;
  const text = (shown) => format.format(shown).replace("-", "−");
  const span = (low, high) => `${text(rounded(low))} to ${text(rounded(high))}`;
  return { factor, unit, rounded, text, span };
}

export function joined(names) {
  return names.length < 2 ? names.join("") : `${names.slice(0, -1).join(", ")} and ${names[names.length - 1]}`;
}

function numberOf(link, { factor, rounded, text }, value, words) {
  let number = text(rounded(value));
  // No event is impossible, and none is certain.
  if (link.rare && rounded(value) === 0 && value > 0) number = words.underOne;
  if (link.rare && rounded(value) === factor && value < 1) number = fill(words.over, { most: factor - 1 });
  return number;
}

function amountOf(link, rounding, value, words) {
  return `${numberOf(link, rounding, value, words)} ${rounding.unit}`.trim();
}

/** Its size and its range. The size is the gap between the figures as they are shown. */
function differenceOf(link, { unit, rounded, text }, figures, arm, words) {
  const gap = rounded(figures.arms[arm].estimate) - rounded(figures.arms[0].estimate);
  const most = link.most ?? Infinity;
  const difference = figures.difference(arm, 0);
  const low = Math.min(rounded(Math.max(difference.low, -most)), gap);
  const high = Math.max(rounded(Math.min(difference.high, most)), gap);
  const way = (value) => link.directions[value > 0 ? 0 : 1];
  const sized = (value) => (value ? `${text(Math.abs(value))} ${way(value)}` : words.same);
  const parts = link.countsEvents ? [sized(gap), unit] : [text(Math.abs(gap)), unit, way(gap)];
  const size = gap ? parts.filter(Boolean).join(" ") : words.aboutSame;
  if (low === high) return [size, ""];
  const ends = Math.abs(high) < Math.abs(low) ? [high, low] : [low, high];
  return [size, ends.map(sized).join(" to ")];
}

export function captionedTable(link, figures, words) {
  const rounding = roundingOf(link, figures.arms);
  const table = document.createElement("table");
  table.createCaption().textContent = link.caption;
  const addRow = (title, amount, range) => {
    const row = table.insertRow();
    const heading = Object.assign(document.createElement("th"), { scope: "row", textContent: title });
    row.append(heading);
    const cell = row.insertCell();
    cell.append(Object.assign(document.createElement("b"), { textContent: amount }));
    if (range) cell.append(" ", Object.assign(document.createElement("span"), { textContent: `(${range})` }));
  };
  for (const [arm, title] of words.armRows) {
    const { estimate, low, high } = figures.arms[arm];
    addRow(title, amountOf(link, rounding, estimate, words), rounding.span(low, high));
  }
  for (const [arm, title] of words.differenceRows) {
    const [size, range] = differenceOf(link, rounding, figures, arm, words);
    addRow(title, size, range);
  }
  return table;
}

/** One further outcome's differences and its figure on each arm, as in lookup/further_wording.py. */
function furtherWords({ link, figures }, words) {
  if (!figures) return [words.noFurtherFigure, ""];
  const rounding = roundingOf(link, figures.arms);
  const differences = words.differenceRows.map(([arm]) => {
    const [size, range] = differenceOf(link, rounding, figures, arm, words);
    const difference = range ? `${size} (${range})` : size;
    return words.armTitles.length > 2 ? `${words.armTitles[arm]}: ${difference}` : difference;
  });
  const values = words.armRows.map(([arm], position) => {
    const write = position ? numberOf : amountOf;
    return `${write(link, rounding, figures.arms[arm].estimate, words)} with ${words.armTitles[arm]}`;
  });
  return [differences.join("; "), joined(values)];
}

export function furtherTable(further, words) {
  const table = document.createElement("table");
  table.createCaption().textContent = words.furtherCaption;
  for (const found of further) {
    const [differences, byArm] = furtherWords(found, words);
    const row = table.insertRow();
    row.append(Object.assign(document.createElement("th"), { scope: "row", textContent: found.title }));
    const cell = row.insertCell();
    cell.append(Object.assign(document.createElement("b"), { textContent: differences }));
    cell.append(Object.assign(document.createElement("span"), { textContent: byArm }));
  }
  return table;
}

/** Says how much patients with the entered values still differ, if they do. */
export function stillDiffer(link, { arms, between }, words) {
  const { rounded, span, unit } = roundingOf(link, arms);
  const isWider = between[1] - between[0] > arms[0].high - arms[0].low;
  if (!isWider || rounded(between[0]) === rounded(between[1])) return "";
  const range = `${span(between[0], between[1])} ${unit}`.trim();
  return fill(words.stillDiffer, { differ: words.differ, span: range, arm: words.firstArm });
}

const rewardsOf = (link, { arms }) => arms.map(({ estimate }) => link.sign * estimate);

function isBehind({ link, figures }, arm, other) {
  const { rounded } = roundingOf(link, figures.arms);
  const values = rewardsOf(link, figures);
  return rounded(values[arm]) < rounded(values[other]);
}

/**
 * Says so, and why, if the figures favour another arm than `own`, which the policy gives.
 * The `further` outcomes count by their weights.
 */
export function disagreement(link, figures, further, own, words) {
  const { rounded } = roundingOf(link, figures.arms);
  const values = rewardsOf(link, figures);
  for (const found of further.filter(({ weight }) => weight)) {
    if (!found.figures) return "";
    rewardsOf(found.link, found.figures).forEach((reward, arm) => (values[arm] += found.weight * reward));
  }
  const best = values.indexOf(Math.max(...values));
  if (own === null || rounded(values[best]) === rounded(values[own])) return "";
  const { least, within, beyond, mixed } = words.disagreements[own][best];
  if (further.some((found) => found.weight === null && found.figures && isBehind(found, best, own))) return mixed;
  return values[best] - values[own] < least ? within : beyond;
}
