// Starting the page, in the user's language.

import { ask } from "./api.js";
import { byId } from "./dom.js";
import { fromTemplate, open } from "./files.js";
import { solve } from "./solving.js";
import { kept, load } from "./source.js";
import { set, state, word } from "./store.js";
import "./answer.js";
import "./pointer.js";
import "./soils.js";

/** @param {string} language */
async function speak(language) {
  state.language = document.documentElement.lang = byId("language").value = language;
  const { words = state.words, forms = state.forms, templates = state.templates, ...start } = await ask("start");
  set("words", { words, forms, templates });
  for (const element of document.querySelectorAll("[data-word]"))
    element.textContent = word(element.getAttribute("data-word") ?? "");
  for (const element of document.querySelectorAll("[data-label]"))
    element.setAttribute("aria-label", word(element.getAttribute("data-label") ?? ""));
  return start;
}

byId("language").addEventListener("change", async () => {
  localStorage.setItem("language", byId("language").value);
  await speak(byId("language").value);
  await solve();
});

const chosen = localStorage.getItem("language");
const start = await speak(chosen ?? (navigator.language.startsWith("ja") ? "ja" : "en"));
if (!chosen && start.language) await speak(start.language);
const source = kept();
if (source) await load(source);
else if (start.first) await open(start.first);
else await fromTemplate("cutting");
