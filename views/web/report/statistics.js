// The tables of a run.

import { html } from "../common/dom.js";
import { figure, percent } from "./format.js";
import { titleOf } from "./records.js";
import { section, table } from "./widgets.js";

/** @typedef {import("./records.js").Run} Run */

/** @param {Run} run */
function distributions(run) {
  const rows = run.models.flatMap((model) =>
    (model.figures?.distributions ?? []).map(({ name, key, isLevel, count, mean, sd, min, percentiles, max }) => [
      titleOf(model),
      key === null ? name : `${name}: ${key}`,
      isLevel ? "level" : "sample",
      ...[count, mean, sd, min, ...percentiles, max].map(figure),
    ]),
  );
  return table(
    "Samples and levels",
    ["model", "name", "kind", "count", "mean", "sd", "min", "median", "95th percentile", "max"],
    3,
    rows,
  );
}

/** @param {Run} run */
function activities(run) {
  const nodes = run.models.flatMap(({ node, path }) => {
    if (!node) return [];
    const counts = [node.received, node.completed, node.lost, node.throughput].map(figure);
    return [[path, ...counts, percent(node.utilisation), ...[node.wait, node.queue, node.longest].map(figure)]];
  });
  const times = run.models.flatMap((model) =>
    model.activity ? [[titleOf(model), figure(model.activity.processing), figure(model.activity.control)]] : [],
  );
  const headings = [
    "node",
    "received",
    "completed",
    "lost",
    "throughput",
    "utilisation",
    "mean wait",
    "mean queue",
    "longest queue",
  ];
  return [
    table("Activity nodes, from time 0", headings, 1, nodes),
    table("Activities", ["activity", "processing time", "control time"], 1, times),
  ];
}

/** @param {Run} run */
function states(run) {
  const rows = run.models.flatMap((model) =>
    (model.figures?.states ?? []).map(([state, seconds]) => {
      const share = seconds / (model.figures?.seconds ?? 0);
      const bar = html("span", { class: "share", style: `--share: ${100 * (share || 0)}%` }, percent(share));
      return [titleOf(model), state, figure(seconds), bar];
    }),
  );
  return table("Time in states", ["model", "state", "time", "share"], 2, rows);
}

/** @param {Run} run */
function coverage(run) {
  const ratio = (/** @type {import("./records.js").Covered[]} */ items) =>
    `${items.filter((item) => item.count > 0).length} of ${items.length}`;
  const totals = run.coverage.map(({ name, file, states, transitions }) => [
    name,
    file,
    ratio(states),
    ratio(transitions),
  ]);
  const missed = run.coverage.flatMap(({ file, states, transitions }) =>
    Object.entries({ state: states, transition: transitions }).flatMap(([kind, items]) =>
      items.filter((item) => item.count === 0).map((item) => [`${file}:${item.line}`, kind, item.label]),
    ),
  );
  return [
    table("Coverage", ["model", "file", "states", "transitions"], 2, totals),
    table("Never exercised", ["place", "kind", "what"], 3, missed),
  ];
}

/** @param {Run} run */
export function statisticsSection(run) {
  const atomics = run.models.flatMap((model) =>
    model.totals ? [[titleOf(model), model.name, ...model.totals.map(figure)]] : [],
  );
  const counts = table("Atomics", ["model", "type", "transitions", "inputs", "outputs"], 2, atomics);
  return section(
    "Statistics",
    html("div", { class: "tables" }, distributions(run), activities(run), states(run), counts, coverage(run)),
  );
}
