// The table of soils, which takes a block of cells from a spreadsheet.

import { byId, html, refill } from "./dom.js";
import { fillOf } from "./drawing.js";
import { complaints, input, parsed, textBox, title } from "./fields.js";
import { soilNames, usedSoils } from "./materials.js";
import { listed } from "./shapes.js";
import { change } from "./source.js";
import { isDrawn, on, problemsAt, state, valueAt, word } from "./store.js";

const FIRST = ["unit_weight", "cohesion", "friction_angle", "saturated_unit_weight"];
let showAll = false;

function columns() {
  const all = state.forms.soil ?? [];
  const used = (/** @type {Field} */ field) =>
    soilNames()
      .map((name) => ["materials", name, ...field.path])
      .some((path) => valueAt(path) !== undefined || problemsAt(path).length);
  const first = FIRST.flatMap((name) => all.filter(({ path }) => path[0] === name));
  return [...first, ...all.filter((field) => !first.includes(field) && (showAll || used(field)))];
}

/** @param {string} old @param {string} name @returns {Change[]} */
function renaming(old, name) {
  if (old === name || name in state.keys.materials) return [];
  /** @type {Change[]} */ const changes = [
    { path: ["materials", old], value: null, ...(name ? { rename: name } : {}) },
  ];
  for (const table of name ? ["layers", "regions"] : []) {
    listed(state.keys[table]).forEach(
      (each, index) => each.material === old && changes.push({ path: [table, index, "material"], value: name }),
    );
  }
  return changes;
}

/** @param {string[]} taken */
function freeName(taken) {
  let number = taken.length + 1;
  while (taken.includes(`soil${number}`)) number++;
  return `soil${number}`;
}

/** Cells fill the table from the one in focus. With names in them, each row goes to the soil of its name.
 * @param {ClipboardEvent} event @param {number} row @param {number} column -1 for the names */
function paste(event, row, column) {
  const text = (event.clipboardData?.getData("text/plain") ?? "").replace(/[\r\n]+$/, "");
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  const [names, fields, rows] = [soilNames(), columns(), text.split(/\r?\n/).map((line) => line.split("\t"))];
  if (rows.some((cells) => column + cells.length > fields.length)) return alert(word("tooWide"));
  const headings = rows.findIndex((cells) => cells.some((cell) => typeof parsed(cell) === "number"));
  /** @type {Change[]} */ const changes = [];
  rows.slice(Math.max(headings, 0)).forEach((cells, index) => {
    if (column < 0 && !cells.join("").trim()) return;
    const name = (column < 0 ? cells.shift()?.trim() : names[row + index]) || freeName(names);
    if (!names.includes(name)) names.push(name);
    cells.forEach((cell, place) =>
      changes.push({ path: ["materials", name, ...fields[Math.max(column, 0) + place].path], value: parsed(cell) }),
    );
  });
  change(changes);
}

function draw() {
  const [names, fields] = [soilNames(), columns()];
  const rows = names.map((name, row) => {
    const onpaste = (/** @type {number} */ column) => (/** @type {ClipboardEvent} */ event) =>
      paste(event, row, column);
    const naming = textBox(
      { value: name, "data-key": `name ${row}`, "aria-label": word("soil"), onpaste: onpaste(-1) },
      (text) => change(renaming(name, text.trim())),
    );
    const cells = fields.map((field, column) =>
      html("td", {}, input(["materials", name], field, { onpaste: onpaste(column) })),
    );
    const unused = isDrawn() && !usedSoils().includes(name) ? [html("td", { class: "hint" }, word("unused"))] : [];
    return html("tr", { style: `--fill: ${fillOf(name)}` }, html("td", {}, naming), ...cells, ...unused);
  });
  const add = () =>
    change([
      {
        path: ["materials", freeName(Object.keys(state.keys.materials ?? {}))],
        value: { unit_weight: 18, cohesion: 10, friction_angle: 30 },
      },
    ]);
  const all = html("input", {
    type: "checkbox",
    "data-key": "all",
    checked: showAll,
    onchange: () => ((showAll = !showAll), draw()),
  });
  refill(
    byId("page-soils"),
    html(
      "table",
      {},
      html("tr", {}, ...[word("soil"), ...fields.map(title)].map((text) => html("th", {}, text))),
      ...rows,
    ),
    ...complaints(["materials"]),
    html(
      "div",
      { class: "buttons" },
      html("button", { "data-key": "add", onclick: add }, word("addSoil")),
      html("label", {}, all, word("allColumns")),
      html("span", { class: "hint" }, word("pasteHint")),
    ),
  );
}

on(["keys", "problems", "words", "section"], draw);
