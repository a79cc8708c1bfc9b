// The outcome model's sums, as in policy/outcome_model/reading.py and prediction.py. NaN is unknown.
import { admits, fill } from "./typed.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const average = (values) => sum(values) / values.length;
const upTo = (count) => [...Array(count).keys()];
const times = (matrix, vector) => matrix.map((row) => dot(row, vector));

function dot(one, other) {
  let total = 0;
  for (let j = 0; j < one.length; j++) total += one[j] * other[j];
  return total;
}

/** Arrays come as in the policy file: single-precision numbers in base 64. */
function unpacked(text) {
  if (typeof text !== "string") return text.flat();
  const bytes = new DataView(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
  return upTo(bytes.byteLength / 4).map((k) => bytes.getFloat32(4 * k, true));
}

function inRows(text, count) {
  const values = unpacked(text);
  const width = values.length / count;
  return upTo(count).map((row) => values.slice(row * width, (row + 1) * width));
}

function symmetric(text, size) {
  const triangle = unpacked(text);
  const at = (row, column) => triangle[(row * (row + 1)) / 2 + column];
  return upTo(size).map((i) => upTo(size).map((j) => at(Math.max(i, j), Math.min(i, j))));
}

export function openModel(saved) {
  const coefficients = inRows(saved.coefficients, saved.arms);
  const size = coefficients[0].length;
  const covariance = symmetric(saved.covariance, size - 1);
  const slopes = coefficients.map((row) => row.slice(1));
  const uncertainty = symmetric(saved.uncertainty, saved.arms * size);
  const block = (a, b) =>
    uncertainty.slice(a * size, (a + 1) * size).map((row) => row.slice(b * size, (b + 1) * size));
  return {
    ...saved,
    coefficients,
    covariance,
    slopes,
    blocks: upTo(saved.arms).map((a) => upTo(saved.arms).map((b) => block(a, b))),
    totalVariance: average(betweenArms(slopes, covariance).flat()),
    productMeans: unpacked(saved.productMeans),
    nodes: unpacked(saved.nodes),
    nodeWeights: unpacked(saved.nodeWeights),
    terms: saved.terms.map((term) => ({
      ...term,
      table: inRows(term.table, term.rows),
      ifMissing: term.ifMissing && unpacked(term.ifMissing),
    })),
    links: saved.links.map((link) => ({ ...link, values: inRows(link.values, saved.arms) })),
  };
}

function betweenArms(slopes, covariance) {
  return slopes.map((row) => times(slopes, times(covariance, row)));
}

/** A number's features: straight between the knots, and flat beyond them. */
function featuresAt({ knots, table }, value) {
  const next = knots.findIndex((knot) => knot > value);
  if (next === -1) return table[knots.length - 1];
  if (next === 0) return table[0];
  const share = (value - knots[next - 1]) / (knots[next] - knots[next - 1]);
  return table[next - 1].map((from, j) => from + share * (table[next][j] - from));
}

/** One covariate's features, if they are known, and any `note` that widens the ranges or `refusal`. */
function readTerm(model, term, entry) {
  if (entry.missing) return { features: term.ifMissing };
  if (entry.unseen) return { refusal: term.unseen };
  if (entry.level !== undefined) return { features: term.table[entry.level], note: term.rare[entry.level] };
  let values = [entry.value];
  if (entry.bound) {
    values = term.quantiles.filter((value) => admits(entry.bound, value));
    if (!values.length) values = [entry.bound.end];
  }
  if (values[0] === undefined || !term.knots.length) return {};
  const rows = values.map((value) => featuresAt(term, value));
  const features = term.positions.map((_, j) => average(rows.map((row) => row[j])));
  const [low, high] = [term.knots[0], term.knots[term.knots.length - 1]];
  const beyond = Math.max(low - values[0], values[0] - high);
  const said = { title: term.title, value: values[0], span: term.span };
  if (beyond > model.reach * (high - low)) return { refusal: fill(model.farOutside, said) };
  return { features, note: beyond > 0 ? fill(model.justOutside, said) : undefined };
}

/**
 * Regresses every feature on those at `known`, by conditioning on one after another. Gives the features'
 * means, the covariance that remains, and the squared Mahalanobis distance of the known values.
 */
function given(covariance, values, known) {
  const means = covariance.map(() => 0);
  const remaining = covariance.map((row) => [...row]);
  let distance = 0;
  for (const k of known) {
    const shared = [...remaining[k]];
    const surprise = values[k] - means[k];
    distance += surprise ** 2 / shared[k];
    remaining.forEach((row, i) => {
      const slope = shared[i] / shared[k];
      means[i] += slope * surprise;
      for (let j = 0; j < row.length; j++) row[j] -= slope * shared[j];
    });
  }
  return { means, remaining, distance };
}

function distanceAmong(covariance, positions, values) {
  const part = positions.map((i) => positions.map((j) => covariance[i][j]));
  return given(part, values, upTo(positions.length)).distance;
}

/** `entries` has one for each field. Gives a `refusal`, or each arm's linear predictor with its errors. */
export function predict(model, entries) {
  const readings = model.terms.map((term) => readTerm(model, term, entries[term.field]));
  const refusal = readings.find((reading) => reading.refusal)?.refusal;
  if (refusal) return { refusal };
  const notes = readings.map((reading) => reading.note).filter(Boolean);
  const features = model.terms.flatMap((term, k) => readings[k].features ?? term.positions.map(() => NaN));
  model.products.forEach(([a, b], k) => features.push(features[a] * features[b] - model.productMeans[k]));
  const isKnown = (j) => !Number.isNaN(features[j]);

  const numbers = model.numbers.filter(isKnown);
  const values = numbers.map((j) => features[j]);
  if (distanceAmong(model.covariance, numbers, values) > model.farthest) return { refusal: model.unlikeAnybody };

  const known = upTo(features.length).filter(isKnown);
  const { means, remaining, distance } = given(model.covariance, features, known);
  const design = [1, ...means];
  const mean = times(model.coefficients, design);
  const between = betweenArms(model.slopes, remaining);

  const leverage = (1 + distance) / model.patients;
  const explained = Math.max(model.totalVariance - average(between.flat()), 0);
  const departure = average(mean.map((value, arm) => value - model.coefficients[arm][0]));
  const shared = model.shapeMisfit ** 2 * (explained + departure ** 2) + (notes.length ? model.thinVariance : 0);
  const own = known.length ? (model.armMisfit * known.length) / features.length : 0;
  const error = model.blocks.map((row, a) =>
    row.map((block, b) => dot(design, times(block, design)) + leverage * between[a][b] + shared + (a === b ? own : 0)),
  );
  const variances = between.map((row, arm) => Math.max(row[arm], 0));
  const unknown = model.terms.filter((term) => term.positions.length && !isKnown(term.positions[0]));
  const worth = worthEntering(model, unknown, remaining, sum(variances));
  return { mean, spread: variances.map(Math.sqrt), error, notes, worth };
}

/** The unknown values, each with the share of the remaining variance that it would explain, most first. */
function worthEntering(model, unknown, remaining, total) {
  if (!(total > 0)) return [];
  const shares = unknown.map(({ field, positions }) => {
    const rows = positions.map((j) => remaining[j]);
    const explained = model.slopes.map((slopes) => distanceAmong(remaining, positions, times(rows, slopes)));
    return { field, share: sum(explained) / total };
  });
  return shares.sort((one, other) => other.share - one.share);
}

function linked({ first, last, values }, arm, predictor) {
  const row = values[arm];
  const place = Math.min(Math.max((predictor - first) / (last - first), 0), 1) * (row.length - 1);
  const below = Math.min(Math.floor(place), row.length - 2);
  return row[below] + (place - below) * (row[below + 1] - row[below]);
}

/**
 * Each arm's outcome with its 95% range, a function that gives the difference between two, and what the
 * middle 80% of such patients could expect on the first.
 */
export function outcomes(model, link, { mean, spread, error }) {
  const arms = mean.map((centre, arm) => {
    const averaged = (at) =>
      dot(model.nodeWeights, model.nodes.map((node) => linked(link, arm, at + node * spread[arm])));
    const margin = model.z * Math.sqrt(error[arm][arm]);
    const [from, to] = [averaged(centre - margin), averaged(centre + margin)];
    const slope = (to - from) / (2 * margin);
    return { estimate: averaged(centre), low: Math.min(from, to), high: Math.max(from, to), slope };
  });
  const difference = (a, b) => {
    const variance =
      arms[a].slope ** 2 * error[a][a] +
      arms[b].slope ** 2 * error[b][b] -
      2 * arms[a].slope * arms[b].slope * error[a][b];
    const estimate = arms[a].estimate - arms[b].estimate;
    const reach = model.z * Math.sqrt(Math.max(variance, 0));
    return { estimate, low: estimate - reach, high: estimate + reach };
  };
  const ends = model.middleNodes.map((node) => linked(link, 0, mean[0] + node * spread[0]));
  return { arms, difference, between: [Math.min(...ends), Math.max(...ends)] };
}
