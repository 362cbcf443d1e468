// One instant, opened into its simulation cycles.

import { fill, html } from "../common/dom.js";
import { count, messageText } from "./format.js";
import { cyclesOf, isTransition, titleOf } from "./records.js";
import { hint } from "./widgets.js";

const CYCLES_A_PAGE = 50;
const MOST_INPUTS = 10;

/** @typedef {import("./records.js").Entry} Entry @typedef {import("./records.js").Run} Run */

/** @param {string[][]} steps Each has a headline, and then its details. */
function microsteps(steps) {
  const items = steps.map(([headline, ...details]) =>
    html(
      "li",
      {},
      headline,
      details.map((detail) => html("div", { class: "faint" }, detail)),
    ),
  );
  const summary = html("summary", { class: "faint" }, count(steps.length, "microstep"));
  return html("details", { open: steps.length > 1 && steps.length <= 5 }, summary, html("ol", {}, items));
}

/** @param {Entry} entry */
function lines([, , , kind, particulars]) {
  if (kind === "output") return [html("div", { class: "good" }, `sends ${messageText(particulars[0])}`)];
  if (kind === "log") return [html("div", { class: "faint" }, `logs ${particulars.filter(Boolean).join(": ")}`)];
  if (!isTransition(kind)) return [html("div", { class: "faint" }, "leaves the run")];
  const [states, next, inputs, inputCount, steps] = particulars;
  const gets = [
    ...inputs.slice(0, MOST_INPUTS).map(messageText),
    inputCount > MOST_INPUTS && `${inputCount - MOST_INPUTS} more`,
  ];
  return [
    ...gets.filter(Boolean).map((text) => html("div", { class: "input" }, `gets ${text}`)),
    html("div", {}, html("span", { class: "faint" }, `${kind} → `), html("strong", {}, states)),
    html("div", { class: "faint" }, next === null ? "next: never" : `next: ${next}`),
    ...(steps ? [microsteps(steps)] : []),
  ];
}

/** A row for each model, and a column for each cycle. @param {Run} run @param {[number, Entry[]][]} cycles */
function grid(run, cycles) {
  const models = [...new Set(cycles.flatMap(([, entries]) => entries.map((entry) => entry[2])))].sort((a, b) => a - b);
  const headings = cycles.map(([cycle]) => html("th", {}, cycle < 0 ? "start-up" : `cycle ${cycle}`));
  const row = (/** @type {number} */ model) => {
    const cells = cycles.map(([, entries]) =>
      html("td", {}, entries.filter((entry) => entry[2] === model).flatMap(lines)),
    );
    return html("tr", {}, html("th", { scope: "row" }, titleOf(run.models[model])), cells);
  };
  const head = html("thead", {}, html("tr", {}, html("td"), headings));
  return html("table", { "aria-label": "Cycles" }, head, html("tbody", {}, models.map(row)));
}

/** @param {Run} run @param {import("./view.js").View} view */
export function instantPanel(run, view) {
  if (view.instants.length === 0) return hint("The report holds no instant in detail.");
  const [heading, body] = [html("h3", { "aria-live": "polite" }), html("div", { class: "scroll cycles" })];
  const previous = html("button", { onclick: () => view.choose(view.chosen - 1) }, "Previous instant");
  const next = html("button", { onclick: () => view.choose(view.chosen + 1) }, "Next instant");
  const go = () => Number.isFinite(time.valueAsNumber) && view.chooseNearest(time.valueAsNumber);
  const time = html("input", {
    type: "number",
    step: "any",
    min: 0,
    placeholder: "Go to time",
    "aria-label": "Go to time",
    onchange: go,
  });
  const show = (first = 0) => {
    const instant = view.instants[view.chosen];
    const cycles = cyclesOf(instant);
    const turn = (/** @type {number} */ to, /** @type {string} */ label) =>
      to in cycles && html("button", { onclick: () => show(to) }, label);
    const counted = cycles.filter(([cycle]) => cycle >= 0).length;
    const extent = `${instant.time === run.detail.cut ? "the first " : ""}${count(counted, "cycle")}`;
    fill(heading, `Time ${instant.time}: ${counted > 0 ? extent : "start-up"}`);
    fill(
      body,
      turn(first - CYCLES_A_PAGE, "Earlier cycles"),
      turn(first + CYCLES_A_PAGE, "Later cycles"),
      grid(run, cycles.slice(first, first + CYCLES_A_PAGE)),
    );
    [previous.disabled, next.disabled] = [view.chosen === 0, view.chosen === view.instants.length - 1];
  };
  view.addEventListener("choose", () => show());
  show();
  return html("div", { class: "instant" }, html("div", { class: "toolbar" }, previous, next, time, heading), body);
}
