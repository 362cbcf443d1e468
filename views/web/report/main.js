// Builds the report from the data in the page.

import { html } from "../common/dom.js";
import { diagramsSection } from "./diagrams.js";
import { experimentSections } from "./experiment.js";
import { count } from "./format.js";
import { plotsSection } from "./plots.js";
import { sequenceSection } from "./sequence.js";
import { statisticsSection } from "./statistics.js";
import { timelineSection } from "./timeline.js";
import { View } from "./view.js";

/** @typedef {import("./records.js").Run} Run */

/** @type {Record<string, string>} */
const ENDINGS = {
  until: "Ran until time",
  passive: "Turned passive by time",
  stopped: "Stopped at time",
  failed: "Failed at time",
};

/** @param {Run} run */
function outcome({ end, totals: { reason, internal, external, confluent, messages, dropped } }) {
  const kinds = Object.entries({ internal, external, confluent }).map(
    ([kind, number]) => `${number.toLocaleString("en")} ${kind}`,
  );
  const transitions = `${count(internal + external + confluent, "transition")} (${kinds.join(", ")})`;
  const lost = dropped > 0 && ` It dropped ${count(dropped, "message")} for parts that had left.`;
  return html("p", {}, `${ENDINGS[reason]} ${end}, after ${transitions} and ${count(messages, "message")}.`, lost);
}

/** @param {Run} run */
function runSections(run) {
  const view = new View(run);
  return [
    diagramsSection(run),
    timelineSection(run, view),
    plotsSection(run, view),
    sequenceSection(run, view),
    statisticsSection(run),
  ];
}

/** @param {string} title @param {string} tone @param {string[]} sentences */
function notice(title, tone, sentences) {
  const items = sentences.map((sentence) => html("li", {}, sentence));
  return (
    items.length > 0 &&
    html("aside", { class: `card ${tone}`, "aria-label": title }, html("h3", {}, title), html("ul", {}, items))
  );
}

const data = JSON.parse(document.getElementById("data")?.textContent ?? "");
const sections = (data.kind === "run" ? runSections(data) : experimentSections(data)).filter(
  (section) => section !== null,
);
const facts = data.facts.map((/** @type {string[]} */ [name, value]) =>
  html("span", {}, html("span", { class: "faint" }, name), ` ${value}`),
);
const links = sections.map((section) => html("a", { href: `#${section.id}` }, section.firstChild?.textContent));
const notices = [
  notice("Errors", "bad", data.errors),
  notice("Warnings", "warning", data.warnings),
  notice("What is summarised or left out", "", data.remarks),
];

document
  .querySelector("header")
  ?.append(html("div", { class: "facts" }, facts), data.kind === "run" ? outcome(data) : "");
document.body.append(html("nav", {}, links), html("main", {}, notices, sections));
