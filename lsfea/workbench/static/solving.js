// Asking for answers. Only the newest request may change the page.

import { job } from "./api.js";
import { showChart } from "./chart.js";
import { byId, html } from "./dom.js";
import { keep } from "./source.js";
import { isCheck, on, set, state, valueAt, word } from "./store.js";

let newest = 0;
/** What the answer on the page belongs to. @type {Message} */
let shown = {};
/** The value at each output time of a flood. @type {[number, number | null][]} */
let history = [];
let worstTime = 0;

/** @param {Message} request @param {(message: Message) => void} take */
async function run(request, take) {
  const own = ++newest;
  set("answer", { busy: true });
  for await (const message of job({ document: state.source, target: byId("target").value, ...request })) {
    if (own !== newest) return;
    if (message.problems) set("problems", { problems: message.problems });
    else take(message);
  }
  if (own === newest) set("answer", { busy: false });
}

/** @param {Message} answer @param {Message} request */
function showTimes(answer, request) {
  if (request.time === undefined) [history, worstTime] = [answer.history ?? [], answer.time];
  byId("timing").hidden = !history.length;
  if (!history.length) return;
  Object.assign(byId("slider"), {
    disabled: false,
    max: history.length - 1,
    value: history.findIndex(([time]) => time === answer.time),
  });
  byId("time").textContent = `${answer.time}${answer.time === worstTime ? ` (${word("worstTime")})` : ""}`;
  if (request.analysis !== "bounds") showChart({ x: word("time"), y: word(answer.target), lines: [history] });
}

/** @param {Message} request */
export function solve(request = { analysis: "search" }) {
  /** @type {[number, number | null][][]} */ const lines = [[], []];
  const { edits } = state;
  // The times of an earlier flood must not be shown beside a later answer.
  if (request.time === undefined) byId("slider").disabled = true;
  set("answer", { stale: true });
  return run({ job: isCheck() ? "check" : "solve", ...request }, (message) => {
    if ((message.section || message.sheet) && state.problems.length) set("problems", { problems: [] });
    if (message.section) set("section", { section: message.section });
    if (message.sheet) {
      byId("sheet").srcdoc = message.sheet;
      set("answer", { stale: edits !== state.edits });
    }
    if (message.bracket) {
      lines.forEach((line, index) => line.push([message.bracket[0], message.bracket[index + 1]]));
      showChart({ x: word("triangles"), y: word(byId("target").value), lines, logarithmic: true });
      byId("doing").textContent = message.words;
    }
    if (message.answer) {
      shown = request;
      if (!lines[0].length) showChart(null);
      showTimes(message.answer, request);
      byId("target").value = message.answer.target ?? byId("target").value;
      set("answer", { answer: message.answer, stale: edits !== state.edits });
    }
  });
}

/** @param {string} format */
const download = (format) =>
  run({ job: "download", format, ...shown }, ({ files = {} }) => {
    for (const [name, data] of Object.entries(files)) {
      const address = URL.createObjectURL(new Blob([Uint8Array.from(atob(data), (each) => each.charCodeAt(0))]));
      html("a", { href: address, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(address), 60_000);
    }
  });

function sweep() {
  const [variable, start, stop, count] = ["variable", "start", "stop", "count"].map((id) => byId(id).value);
  /** @type {[number, number | null][]} */ const points = [];
  const y = word(byId("target").value) + (history.length ? ` (${word("worstTime")})` : "");
  const warnings = new Set(state.answer?.warnings);
  set("problems", { problems: [] });
  return run({ job: "sweep", variable, start, stop, count }, (message) => {
    if (!message.point) return;
    points.push(message.point);
    showChart({ x: variable, y, lines: [points] });
    for (const text of message.warnings.filter((/** @type {string} */ each) => !warnings.has(each))) {
      warnings.add(text);
      state.answer?.warnings.push(`${variable} = ${Number(message.point[0].toPrecision(4))}: ${text}`);
    }
    set("answer");
  });
}

/** From half to one and a half times the value in the file, if that can be found. */
function suggestRange() {
  const parts = byId("variable").value.split(".");
  const now = [["materials", ...parts], ["seismic", ...parts], parts]
    .map(valueAt)
    .find((each) => typeof each === "number");
  [byId("start").value, byId("stop").value] = now
    ? [now / 2, Number((now * 1.5).toPrecision(10))]
    : [0, parts[0] === "kh" ? 0.3 : ""];
}

function offerSweep() {
  byId("sweeping").hidden = !byId("sweeping").hidden;
  if (byId("sweeping").hidden) return;
  /** @type {string[]} */ const names = state.answer?.variables ?? [];
  byId("variable").replaceChildren(...names.map((name) => html("option", {}, name)));
  byId("variable").value = names.find((name) => name.endsWith(".cohesion")) ?? names[0];
  suggestRange();
  if (byId("sweeping").checkValidity()) sweep();
}

async function halt() {
  if (!state.busy) return solve();
  await run({ job: "stop" }, () => {});
}

byId("target").addEventListener("change", () => {
  keep({ target: byId("target").value });
  byId("timing").hidden = true;
  showChart(null);
  set("answer", { answer: null }); // It would stand under the name of another quantity.
  solve();
});
byId("halt").addEventListener("click", halt);
byId("bounds").addEventListener("click", () => solve({ analysis: "bounds", time: state.answer?.time ?? undefined }));
byId("compare").addEventListener("click", () => solve({ analysis: "compare", time: state.answer?.time ?? undefined }));
byId("report").addEventListener("click", () => download("html"));
byId("vtk").addEventListener("click", () => download("vtu"));
byId("sweep").addEventListener("click", offerSweep);
byId("variable").addEventListener("change", suggestRange);
byId("sweeping").addEventListener("submit", (/** @type {Event} */ event) => (event.preventDefault(), sweep()));
byId("slider").addEventListener("input", () => solve({ analysis: "search", time: history[byId("slider").value][0] }));

on(["opened"], () => {
  newest++;
  byId("sweeping").hidden = byId("timing").hidden = true;
  byId("sheet").srcdoc = "";
  // A stored result names its own quantity.
  Object.assign(byId("target"), { value: state.source.target ?? "fs", disabled: state.source.text === null });
  showChart(null);
});
on(["answer"], () => (byId("go").disabled = state.stale));
on(["keys"], () => {
  if (state.readable) return void solve();
  newest++;
  byId("slider").disabled = true;
  set("answer", { busy: false });
});
