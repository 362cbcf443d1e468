// The sections of an experiment's report.

import { fill, html } from "../common/dom.js";
import { chart, estimatesTable } from "./estimates.js";
import { figure } from "./format.js";
import { seriesSection } from "./series.js";
import { hint, menu, section, table } from "./widgets.js";

/**
 * @typedef {{parameter: string, measure: string, svg: string} & import("./estimates.js").Lines} Sweep
 * @typedef {object} Experiment
 * @property {string[]} parameters
 * @property {[name: string, formula: string][]} measures
 * @property {{verdict: string[], isSettled: boolean, measures: number[]} | null} decision
 * @property {Sweep[]} sweeps
 * @property {string} baseline
 * @property {Sweep[]} differences
 * @property {import("./series.js").Series} series
 * @property {{point: string, charts: {measure: string, svg: string}[]}[]} histograms
 * @property {{set: string[], estimates: import("./estimates.js").Estimate[], standing: string | null}[]} rows
 */

const STANDINGS = ["best", "open", "beaten", "infeasible", "unjudged"];

/** A sentence in which backquotes mark names. @param {string} sentence */
function withCode(sentence) {
  return sentence.split("`").map((piece, index) => (index % 2 === 1 ? html("code", {}, piece) : piece));
}

/** @param {Experiment} experiment */
function decision({ decision, parameters, measures, rows }) {
  if (!decision) return null;
  const [answer, ...provisos] = decision.verdict.map(withCode);
  const rank = (/** @type {Experiment["rows"][0]} */ row) => STANDINGS.indexOf(row.standing ?? "");
  const cells = [...rows]
    .sort((left, right) => rank(left) - rank(right))
    .map(({ set, estimates, standing }) => {
      const judged = decision.measures.map((measure) => estimates[measure]);
      return [...set, standing, figure(judged[0].n), ...judged.map(({ figures }) => figure(figures[0]))];
    });
  const headings = [...parameters, "standing", "runs", ...decision.measures.map((measure) => measures[measure][0])];
  return section(
    "Decision",
    html("p", { class: decision.isSettled ? "good" : "warning" }, html("strong", {}, answer)),
    hint(...provisos.flatMap((sentence) => [...sentence, " "])),
    html("div", { class: "tables" }, table("Means, and the runs spent", headings, parameters.length + 1, cells)),
  );
}

/** @param {string} title @param {string} meaning @param {Sweep[]} sweeps @param {string} [qualifier] */
function sweepSection(title, meaning, sweeps, qualifier = "") {
  const charts = sweeps.map((sweep) =>
    chart(`${sweep.measure}${qualifier} against ${sweep.parameter}`, sweep.svg, sweep),
  );
  return charts.length > 0 ? section(title, hint(meaning), html("div", { class: "charts" }, charts)) : null;
}

/** @param {Experiment} experiment */
function histograms({ histograms }) {
  if (histograms.length === 0) return null;
  const body = html("div", { class: "charts" });
  const show = (/** @type {number} */ point) =>
    fill(
      body,
      histograms[point].charts.map(({ measure, svg }) => chart(measure, svg)),
    );
  const points = menu(
    "Point",
    histograms.map(({ point }) => point),
    show,
  );
  show(0);
  return section("Histograms", histograms[0].point ? points.element : null, body);
}

/** @param {Experiment} experiment */
function tables({ parameters, measures, rows }) {
  const all = measures.map(([name, formula], measure) => {
    const estimates = rows.map(({ set, estimates }) => ({ place: set, estimate: estimates[measure] }));
    return estimatesTable(`${name} = ${formula}`, parameters, estimates);
  });
  return all.length > 0 ? section("Table", html("div", { class: "tables" }, all)) : null;
}

/** @param {Experiment} experiment */
export function experimentSections(experiment) {
  const means =
    "Points are means. With more than one replication, a band or a bar is the 95% confidence interval of the mean.";
  const pairs = `Each run less the run with the same random numbers at ${experiment.baseline}, with the 95% confidence interval of the mean.`;
  return [
    decision(experiment),
    sweepSection("Measures", means, experiment.sweeps),
    sweepSection("Differences", pairs, experiment.differences, " less the baseline,"),
    seriesSection(experiment.series),
    histograms(experiment),
    tables(experiment),
  ];
}
