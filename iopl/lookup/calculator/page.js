// Reads the fields and writes the answer. Every sentence comes from Python, and is only ever set as text.
import { openModel, outcomes, predict } from "./model.js";
import { captionedTable, disagreement, furtherTable, joined, stillDiffer } from "./numbers.js";
import { follow, optionsOf } from "./rules.js";
import { admits, fill, readNumber, stretchOf } from "./typed.js";

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
const { fields, rules, words, model: savedModel } = JSON.parse(byId("tables").textContent);
const model = savedModel && openModel(savedModel);
const furtherModels = savedModel?.further.map(openModel) ?? [];
const MOST_NAMED = 3;
const LETTERS_ON_A_PAGE = 3000;

fields.forEach((field, k) => {
  field.box = byId(`field-${k}`);
  field.control = byId(`value-${k}`);
  field.unrecorded = field.box.querySelector(".unrecorded input");
});

/** What was entered in a field, with `said` as it is printed. It is empty if nothing was. */
function entryOf({ control, unrecorded, codes, unit }) {
  if (unrecorded?.checked) return { missing: true, said: words.notRecorded };
  if (codes) {
    const typed = control.value.trim();
    return typed ? { ...readNumber(typed, codes, words), said: `${typed} ${unit}`.trim() } : {};
  }
  if (control.selectedIndex < 1) return {};
  const { dataset, text } = control.selectedOptions[0];
  return dataset.state ? { [dataset.state]: true, said: text } : { level: control.selectedIndex - 1, said: text };
}

function markField({ box, control, unrecorded, codes }, entry, needed) {
  box.querySelector(".needed").hidden = !needed;
  if (!codes) return;
  control.disabled = Boolean(unrecorded?.checked);
  control.setAttribute("aria-invalid", String(Boolean(entry.error)));
  box.querySelector(".error").textContent = entry.error ?? "";
}

function decisionOf(path) {
  if (path.arm === null) {
    const titles = path.needs.map((k) => fields[k].title);
    const wanted = titles.length > MOST_NAMED ? rules.manyWanted : joined(titles);
    return [fill(rules.asks, { wanted }), rules.undecided];
  }
  const last = rules.byRule.length;
  const rule = rules.byRule.find((_, j) => path.holds[j] && rules.branchArms[j] === path.arm);
  const otherwise = path.branches[0] === last ? rules.byDefault : rules.byEveryPath;
  return [rules.gives[path.arm], last ? (rule ?? otherwise) : ""];
}

function stepOf(path, j) {
  if (path.branches.includes(j)) return path.branches.length === 1 ? "taken" : "open";
  return path.fails[j] && j < Math.max(...path.branches) ? "fails" : "passed";
}

function showPath(path) {
  document.querySelectorAll("#path li").forEach((item, j) => {
    item.className = path ? stepOf(path, j) : "";
    item.firstElementChild.textContent = rules.steps[item.className] ?? "";
  });
}

function populationNote({ population }, { level, value }) {
  if (!population) return null;
  return population.notes[value === undefined ? level : stretchOf(population.cuts, value)];
}

/** For policies without a model, which would say this itself. */
function strangeNote({ title, low, high, span }, { value, bound, unseen, said }) {
  if (unseen) return fill(words.unseen, { title });
  if (!span) return null;
  const outside = bound ? !admits(bound, low) && !admits(bound, high) : value < low || value > high;
  return outside ? fill(words.outside, { title, said, span }) : null;
}

/** Its `figures` are null if the patient is too unlike those in whom this outcome was recorded. */
function furtherFigures(own, entries) {
  const [link] = own.links;
  const { mean, spread, error } = predict(own, entries);
  const figures = mean ? outcomes(own, link, { mean, spread, error }) : null;
  return { title: own.title, weight: own.weight, link, figures };
}

function showOutcomes(prediction, entries, arm) {
  say("expected", entries.some((entry) => entry.said) ? words.titleAlike : words.titleOverall);
  say("refusal", prediction?.refusal ? `${prediction.refusal} ${words.noFigure}` : "");
  byId("expected").hidden = !prediction;
  byId("figures").hidden = !prediction?.mean;
  byId("outcomes").replaceChildren();
  byId("further").replaceChildren();
  if (!prediction?.mean) return;
  const figures = model.links.map((link) => outcomes(model, link, prediction));
  byId("outcomes").append(...model.links.map((link, k) => captionedTable(link, figures[k], words)));
  const further = furtherModels.map((own) => furtherFigures(own, entries));
  if (further.length) byId("further").append(furtherTable(further, words));
  say("disagreement", disagreement(model.links[0], figures[0], further, arm, words));
  say("differ", stillDiffer(model.links[0], figures[0], words));
  // A value that was not recorded is unknown to the model, but cannot be asked for.
  const telling = prediction.worth.find(({ field }) => !entries[field].said);
  say("narrow", telling ? fill(words.narrow, { title: fields[telling.field].title }) : "");
}

/** Unchanged text is left alone, so that a screen reader does not repeat it at each keystroke. */
function say(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function update() {
  const entries = fields.map(entryOf);
  const wrong = fields.filter((_, k) => entries[k].error).map((field) => field.title);
  const options = rules.axes.map((axis, k) => optionsOf(axis, entries[k]));
  const path = wrong.length ? null : follow(rules.branchArms, options);
  const prediction = model && path ? predict(model, entries) : null;

  fields.forEach((field, k) => markField(field, entries[k], path?.needs.includes(k)));
  const [decision, reason] = path ? decisionOf(path) : [fill(words.correct, { wrong: joined(wrong) }), ""];
  say("decision", decision);
  say("reason", reason);
  showPath(path);
  if (model) showOutcomes(prediction, entries, path?.arm);

  const notes = fields.map((field, k) => populationNote(field, entries[k]));
  if (model) notes.push(...(prediction?.notes ?? []));
  else notes.push(...fields.map((field, k) => strangeNote(field, entries[k])));
  say("notes", [...new Set(notes.filter(Boolean))].join(" "));

  const entered = fields.flatMap(({ title }, k) => (entries[k].said ? [`${title}: ${entries[k].said}`] : []));
  say("entered", entered.length ? fill(words.entered, { values: entered.join("; ") }) : words.nothingEntered);
}

function clear() {
  for (const { control, unrecorded } of fields) {
    control.value = "";
    if (unrecorded) unrecorded.checked = false;
  }
  update();
}

function fitOnePage() {
  const printed = [...document.querySelectorAll("header, main > div, footer")];
  const crowded = printed.map((part) => part.textContent).join("").length > LETTERS_ON_A_PAGE;
  document.documentElement.classList.toggle("crowded", crowded || document.querySelectorAll("tr").length > 12);
}

byId("form").addEventListener("input", update);
byId("form").addEventListener("change", update);
byId("clear").addEventListener("click", clear);
byId("print").addEventListener("click", () => print());
addEventListener("beforeprint", fitOnePage);
// The browser would otherwise show the last patient to whoever presses Back.
addEventListener("pagehide", clear);
byId("no-script").remove();
update();
