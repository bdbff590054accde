// The file's text: changing it, undoing that, and keeping it through a reload.

import { ask } from "./api.js";
import { explain } from "./dialog.js";
import { isToml, outdate, set, state } from "./store.js";

/** @type {string[]} */ const past = [];
/** @type {string[]} */ const future = [];
let queue = Promise.resolve();

export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
export const isUnsaved = () => state.source.text !== state.source.saved;
/** An untouched template has nothing to lose. */
export const hasWorkToLose = () => isUnsaved() && !Object.values(state.templates).includes(state.source.text ?? "");

/** Changes are made one after another, each to the text that the last one left. @param {() => Promise<void>} work */
function inTurn(work) {
  outdate();
  queue = queue.then(work).catch(reportError);
  return queue;
}

/** @param {Partial<Source>} changes */
export function keep(changes) {
  set("text", { source: { ...state.source, ...changes } });
  try {
    sessionStorage.setItem(location.pathname, JSON.stringify(state.source));
  } catch {
    sessionStorage.removeItem(location.pathname); // Too large to keep; an older text must not come back.
  }
}

/** @returns {Source | null} */
export const kept = () => JSON.parse(sessionStorage.getItem(location.pathname) ?? "null");

/** @param {string | null} text @param {Change[]} changes @param {string[] | null} history */
async function become(text, changes, history) {
  const old = state.source.text;
  const reply = isToml() ? await ask("edit", { name: state.source.name, text, changes }) : { keys: {} };
  if (reply.problems && changes.length && state.readable) {
    explain(state.source.name, reply.problems);
    return become(text, [], null); // The text is as good as it was.
  }
  const next = reply.text ?? text;
  if (old !== null && next !== old) history?.push(old);
  keep({ text: next });
  if (reply.problems) {
    set("problems", { problems: reply.problems });
    set("keys", { readable: false });
  } else set("keys", { keys: reply.keys, readable: true });
}

/** @param {Change[]} changes */
export const change = (changes) =>
  inTurn(() => {
    if (changes.length) future.length = 0;
    return become(state.source.text, changes, past);
  });

/** @param {string} text */
export const retype = (text) =>
  inTurn(() => {
    future.length = 0;
    return become(text, [], past);
  });

export const undo = () => inTurn(() => become(past.pop() ?? state.source.text, [], future));
export const redo = () => inTurn(() => become(future.pop() ?? state.source.text, [], past));
export const settled = () => queue;

/** @param {Source} source @param {string[]} assumed */
export const load = (source, assumed = []) =>
  inTurn(() => {
    past.length = future.length = 0;
    set("opened", {
      source,
      assumed,
      keys: {},
      section: null,
      answer: null,
      problems: [],
      selected: null,
      tool: "select",
    });
    return become(source.text, [], null);
  });
