// The state of the model in focus.

import { html } from "../common/dom.js";
import { byId, lastStep, link, update } from "./widgets.js";

/** @import { Atomic, Part, View } from "./api.js" */

/** @param {string} title @param {(Node | string)[]} content */
const section = (title, ...content) => html("section", {}, html("h2", {}, title), ...content);

/** @param {Node | string} name @param {string} value @param {string} [mark] */
const row = (name, value, mark = "") =>
  html("tr", { class: mark }, html("th", { scope: "row" }, name), html("td", {}, value));

/** @param {Node[]} rows */
const table = (rows) => html("table", { class: "facts" }, html("tbody", {}, ...rows));

/** @param {string} title @param {[string, string][]} facts */
const factsIfAny = (title, facts) =>
  facts.length > 0 ? [section(title, table(facts.map(([name, value]) => row(name, value))))] : [];

/** @param {Atomic["explanations"]} explanations */
function explain(explanations) {
  const distinct = new Map(explanations.map((explanation) => [JSON.stringify(explanation), explanation]));
  const notes = [...distinct.values()].map(({ event, reasons }) => {
    const lines = reasons.map((reason) => html("div", {}, reason));
    return html("div", { class: "problem warning" }, html("code", {}, event), lines);
  });
  return notes.length > 0 ? [section("Why an event did nothing", html("div", { class: "explanations" }, notes))] : [];
}

/** @param {string} name @param {Atomic} atomic */
function describeAtomic(name, { states, kind, last, next, bag, variables, timers, explanations }) {
  return [
    ...factsIfAny(name, [
      ["State", states.join(", ") || "unnamed"],
      ["Last transition", `${kind ?? ""} at ${last}`],
      ["Its bag", bag.join("\n") || "empty"],
      ["Next expiry", next === null ? "never" : `at ${next}`],
    ]),
    ...factsIfAny("Variables", variables),
    ...factsIfAny(
      "Timers",
      timers.map(({ label, time }) => [label, `at ${time}`]),
    ),
    ...explain(explanations),
  ];
}

/** @param {{parts: Part[], count: number}} coupled */
function describeCoupled({ parts, count }) {
  const rows = parts.map(({ path, states, model, isBusy }) =>
    row(link(path, lastStep(path)), states || `: ${model}`, isBusy ? "fresh" : ""),
  );
  const more = `And ${count - parts.length} more. To see one, put its path after the # of the page's address.`;
  return [section("Parts", table(rows), count > parts.length ? html("p", { class: "faint" }, more) : "")];
}

/** @param {View} view */
export function showInspector({ focus: { name, atomic, coupled } }) {
  update(byId("inspector"), atomic ? describeAtomic(name, atomic) : coupled ? describeCoupled(coupled) : []);
}
