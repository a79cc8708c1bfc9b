// Draws the rows that variable_table.py describes. The user's text is only ever set as text.
const tables = new WeakMap();

export default function ({ data, parentElement, setStateValue }) {
  const frame = parentElement.querySelector(".frame");
  if (!tables.has(frame)) tables.set(frame, new VariableTable(frame));
  tables.get(frame).update(data, (edits) => setStateValue("edits", edits));
}

class VariableTable {
  // By name, in the order of the first drawing, so that no row moves from under the pointer.
  rows = new Map();
  unconfirmed = [];
  lastNumber = 0;

  constructor(frame) {
    this.find = (selector) => frame.querySelector(selector);
    this.bulkButtons = [...frame.querySelectorAll(".all")];
    this.find(".search").oninput = () => this.search();
    this.find(".body").onchange = ({ target }) => this.edit([nameOf(target)], target.dataset.field, target.value);
    this.find(".body").onclick = ({ target }) => {
      if (target.closest("[data-field=editing]:enabled")) this.edit([nameOf(target)], "editing", "");
    };
    this.find(".body").onkeydown = (event) => {
      if (event.key !== "Enter" || !event.target.matches("textarea")) return;
      event.preventDefault();
      event.target.blur();
      event.target.focus();
    };
    for (const button of this.bulkButtons) {
      button.onclick = () => {
        const allowed = this.shown.filter(({ about }) => !button.value || !about.barred);
        this.edit(allowed.map(({ about }) => about.name), "role", button.value);
      };
    }
  }

  update(data, send) {
    Object.assign(this, { data, send });
    this.unconfirmed = this.unconfirmed.filter((edit) => edit.number > data.applied);
    this.lastNumber = Math.max(this.lastNumber, data.applied);
    const isFirst = !this.rows.size;
    this.draw();
    if (!isFirst) return;
    this.search();
    // The page scrolled to the step's heading while it was still too short to bring it to the top.
    if (document.activeElement?.matches("h2")) document.activeElement.scrollIntoView({ block: "start" });
  }

  edit(names, field, value) {
    this.unconfirmed.push({ number: ++this.lastNumber, names, field, value });
    this.draw();
    this.send([...this.unconfirmed]);
  }

  draw() {
    for (const given of this.data.rows) {
      const about = { ...given };
      for (const { names, field, value } of this.unconfirmed) {
        if (names.includes(about.name)) about[field] = value;
      }
      if (!this.rows.has(about.name)) this.rows.set(about.name, { element: this.newRow(about) });
      const row = this.rows.get(about.name);
      if (JSON.stringify(row.about) !== JSON.stringify(about)) fill(row.element, about, row.about);
      row.about = about;
    }
  }

  newRow({ name, otherKind }) {
    const element = this.find("template").content.firstElementChild.cloneNode(true);
    element.dataset.name = name;
    for (const radio of element.querySelectorAll("[type=radio]")) radio.name = `role ${this.rows.size}`;
    const kinds = Object.entries({ ...(otherKind && { "": otherKind }), ...this.data.kinds });
    element.querySelector("select").append(...kinds.map(([value, text]) => new Option(text, value)));
    const controls = { "[role=radiogroup]": "Role", "textarea": "Name", ".unit input": "Unit", select: "Kind" };
    for (const [selector, label] of Object.entries(controls)) {
      element.querySelector(selector).ariaLabel = `${label} of ${name}`;
    }
    element.querySelector("textarea").placeholder = name;
    return element;
  }

  search() {
    const wanted = plain(this.find(".search").value);
    const ranked = [...this.rows.values()].map((row) => ({ row, rank: rankOf(row.about, wanted) }));
    this.shown = ranked.filter(({ rank }) => rank >= 0).sort((a, b) => a.rank - b.rank).map(({ row }) => row);
    this.find(".body").replaceChildren(...this.shown.map(({ element }) => element));
    this.find(".scroll").scrollTop = 0;
    this.find(".count").textContent = this.account(wanted);
    for (const button of this.bulkButtons) button.hidden = !wanted || this.shown.length < 2;
  }

  account(wanted) {
    if (!wanted) return `${this.rows.size} columns`;
    const sheet = Object.entries(this.data.elsewhere).find(([, names]) => names.map(plain).includes(wanted));
    const isHere = this.shown.some(({ about }) => plain(about.name) === wanted);
    const hint = sheet && !isHere ? `. “${sheet[0]}” has a column of this name: join it in step 1.` : "";
    return `${this.shown.length} of ${this.rows.size} columns${hint}`;
  }
}

function fill(element, about, before = {}) {
  const part = (selector) => element.querySelector(selector);
  for (const radio of element.querySelectorAll("[type=radio]")) {
    radio.checked = radio.value === about.role;
    radio.disabled = about.barred && (Boolean(radio.value) || !about.role);
  }
  // A field that has not changed is left alone, for the user may be typing in it.
  for (const field of ["rename", "units", "kinds"].filter((field) => about[field] !== before[field])) {
    part(`[data-field=${field}]`).value = about[field];
  }
  for (const control of ["select", ".unit input", "button"]) part(control).disabled = about.fixed;
  part(".name small").textContent = about.rename && about.rename !== about.name ? about.name : "";
  part("button span").textContent = part("button").title = about.values;
  part("button").ariaLabel = `${about.values}. Edit the values of ${about.name}`;
  part(".missing").textContent = about.missing;
  part(".when").dataset.when = about.when;
  part(".when strong").textContent = about.verdict;
  part(".when small").textContent = about.reason;
}

// Lower is closer, and -1 is no match.
function rankOf(about, wanted) {
  if (!wanted) return 0;
  const [name, label] = [plain(about.name), plain(about.rename)];
  return [
    name === wanted,
    label === wanted,
    name.startsWith(wanted),
    ` ${name} ${label}`.includes(` ${wanted}`),
    wanted.split(" ").every((word) => name.includes(word) || label.includes(word)),
  ].indexOf(true);
}

const nameOf = (control) => control.closest(".row").dataset.name;
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/[\s_]+/g, " ").trim();
