// Follows the rules as policy/outlook.py does. A value is reduced to the branches that it leaves standing:
// a mask with a bit for each rule, and a last one for the default. A column's options are its possible masks.
import { stretchOf } from "./typed.js";

const bit = (j) => 1n << BigInt(j);
const has = (mask, j) => (mask & bit(j)) !== 0n;
const without = (list, k) => list.filter((_, other) => other !== k);

/** The masks that a column may have, given what was entered. */
export function optionsOf(axis, entry) {
  return [...new Set(standing(axis, entry))].map(BigInt);
}

function standing({ cuts, recorded, missing, unseen }, entry) {
  if (entry.unseen) return [unseen];
  if (entry.level !== undefined) return [recorded[entry.level]];
  if (entry.value !== undefined) return [recorded[stretchOf(cuts, entry.value)]];
  if (entry.bound) {
    const { end, above, included } = entry.bound;
    const at = stretchOf(cuts, end);
    const skipped = Number(!included && cuts.includes(end));
    return above ? recorded.slice(at + skipped) : recorded.slice(0, at + 1 - skipped);
  }
  if (missing === null) return recorded;
  return entry.missing ? [missing] : [...recorded, missing];
}

/** `arm` is null unless all values would give the same one, and `needs` then has the columns that matter. */
export function follow(branchArms, options) {
  const all = [...branchArms.keys()];
  const branches = all.filter((j) => can(options, bit(j), bit(j) - 1n));
  const arms = new Set(branches.map((j) => branchArms[j]));
  const holds = all.map((j) => options.every((masks) => masks.every((mask) => has(mask, j))));
  const fails = all.map((j) => !possible(options, bit(j)));
  if (arms.size === 1) return { arm: [...arms][0], needs: [], branches, holds, fails };
  const needs = [...options.keys()].filter((k) => matters(branchArms, branches, options, k));
  return { arm: null, needs, branches, holds, fails };
}

/** Whether one value of column `k` keeps a branch, and another ends on a later one with another arm. */
function matters(branchArms, branches, options, k) {
  const others = without(options, k);
  const rivals = (j) =>
    branchArms.reduce((mask, arm, i) => (i < j && arm !== branchArms[j] ? mask | bit(i) : mask), 0n);
  for (const keeps of options[k]) {
    for (const breaks of options[k]) {
      for (const i of branches.filter((i) => has(keeps & ~breaks, i))) {
        for (const j of branches.filter((j) => j > i && has(breaks, j) && branchArms[j] !== branchArms[i])) {
          if (can(others, bit(i) | bit(j), (rivals(i) & keeps) | (rivals(j) & breaks))) return true;
        }
      }
    }
  }
  return false;
}

/** Whether some values would meet all the rules of one mask, and none of the other. */
function can(options, meet, avoid) {
  const meeting = options.map((masks) => masks.filter((mask) => (mask & meet) === meet));
  return escapable(meeting, avoid);
}

/** Those of `rules` that some values would meet. */
function possible(options, rules) {
  return options.reduce((left, masks) => left & masks.reduce((any, mask) => any | mask, 0n), rules);
}

/** Whether some values would meet none of the rules. It tries each way to break the hardest one. */
function escapable(options, among) {
  if (options.some((masks) => !masks.length)) return false;
  const rules = possible(options, among);
  if (!rules) return true;
  let fewest = null;
  for (let j = 0; bit(j) <= rules; j++) {
    if (!has(rules, j)) continue;
    const ways = options.flatMap((masks, k) => masks.filter((mask) => !has(mask, j)).map((mask) => [k, mask]));
    if (!fewest || ways.length < fewest.length) fewest = ways;
  }
  const untried = [...options];
  for (const [k, mask] of fewest) {
    if (escapable(without(untried, k), rules & mask)) return true;
    untried[k] = untried[k].filter((other) => other !== mask);
  }
  return false;
}
