// Templates, opening, dropping and saving.

import { ask, job } from "./api.js";
import { dialog, explain, inDialog } from "./dialog.js";
import { byId, html } from "./dom.js";
import { canRedo, canUndo, hasWorkToLose, isUnsaved, keep, load, redo, settled, undo } from "./source.js";
import { isToml, on, state, word } from "./store.js";

/** @param {string[]} names @param {(name: string) => string} label */
const choices = (names, label) =>
  html("div", { class: "choices" }, ...names.map((name) => html("button", { value: name }, label(name))));

const mayLeave = () => !hasWorkToLose() || confirm(word("discard"));

/** @param {string} name */
export const fromTemplate = (name) =>
  load({ name: `${name}.toml`, text: state.templates[name], bytes: null, stamp: null, saved: null });

/** @param {string} name @param {string | null} bytes of a file that is not in the folder
 * @param {string} [target] what to seek in it */
export async function open(name, bytes = null, target) {
  let found = await ask("open", { name, bytes });
  if (!found.problems && /\.(dxf|dwg|jww)$/i.test(name)) {
    for await (const message of job({ job: "convert", document: found })) {
      found = { ...message, name: name.replace(/\w+$/, "toml"), bytes: null, stamp: null };
    }
  }
  if (found.problems) explain(name, found.problems);
  else if (!found.cancelled) {
    const saved = found.stamp === null && /\.dxf$/i.test(name) ? null : found.text;
    const { text, stamp, style } = found;
    await load({ name: found.name, text, bytes: found.bytes, stamp, saved, style, target }, found.warnings);
  }
}

/** @param {File | undefined} file */
function take(file) {
  if (!file || !mayLeave()) return;
  const reader = new FileReader();
  reader.addEventListener("load", () => open(file.name, String(reader.result).split(",")[1] ?? ""));
  reader.readAsDataURL(file);
}

async function chooseFile() {
  const { names = [] } = await ask("files");
  const other = html(
    "button",
    { type: "button", onclick: () => (dialog.close(), byId("picker").click()) },
    word("choose"),
  );
  const name = await inDialog(choices(names, String), other, html("p", { class: "hint" }, word("dropHint")));
  if (name && mayLeave()) await open(name);
}

/** @param {boolean} naming whether to ask for a name although the file has one */
async function save(naming) {
  /** @type {HTMLElement | null} */ (document.activeElement)?.blur(); // A value that is still being typed belongs in the file.
  await settled();
  let { name, stamp } = state.source;
  if (naming || stamp === null) {
    const input = html("input", { id: "file-name", value: name, required: true, "aria-label": word("fileName") });
    if (!(await inDialog(html("b", {}, word("fileName")), input, html("button", { value: "save" }, word("save")))))
      return;
    name = /\.toml$/i.test(input.value) ? input.value : `${input.value}.toml`;
    if (name !== state.source.name) stamp = null;
  }
  const { text, style } = state.source;
  let reply = await ask("save", { name, text, style, stamp });
  if (reply.conflict && confirm(word("conflict")))
    reply = await ask("save", { name, text, style, stamp: reply.conflict });
  if (reply.problems) explain(name, reply.problems);
  else if (reply.stamp) keep({ name, stamp: reply.stamp, saved: text });
  await noticeChange();
}

async function noticeChange() {
  const { name, stamp } = state.source;
  const now = stamp && (await ask("stamp", { name })).stamp;
  byId("changed").hidden = !now || now === state.source.stamp;
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  const box = event.target;
  // A box whose value has gone into the file has nothing of its own to undo.
  const typing =
    box instanceof HTMLTextAreaElement || (box instanceof HTMLInputElement && box.value !== box.defaultValue);
  if (dialog.open) return key === "s" && event.preventDefault();
  if (key === "s") byId("save").click();
  else if (!typing && (key === "z" || key === "y")) byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
  else return;
  event.preventDefault();
}

byId("new").addEventListener("click", async () => {
  const name = await inDialog(choices(Object.keys(state.templates), word));
  if (name && mayLeave()) await fromTemplate(name);
});
byId("open").addEventListener("click", chooseFile);
byId("save").addEventListener("click", () => save(false));
byId("save-as").addEventListener("click", () => save(true));
byId("undo").addEventListener("click", undo);
byId("redo").addEventListener("click", redo);
byId("reload").addEventListener("click", () => mayLeave() && open(state.source.name, null, state.source.target));
byId("picker").addEventListener("change", () => {
  take(byId("picker").files[0]);
  byId("picker").value = "";
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  take(event.dataTransfer.files[0]);
});
addEventListener("keydown", shortcut);
addEventListener("focus", noticeChange);

on(["opened"], () => (byId("changed").hidden = true));
on(["text", "words"], () => {
  byId("name").textContent = state.source.name + (isUnsaved() ? ` (${word("unsaved")})` : "");
  document.title = `${state.source.name} – lsfea`;
  [byId("undo").disabled, byId("redo").disabled] = [!canUndo(), !canRedo()];
  byId("save").disabled = byId("save-as").disabled = !isToml();
});
