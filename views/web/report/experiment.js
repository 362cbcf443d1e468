// The sections of an experiment's report.

import { fill, html, picture } from "../common/dom.js";
import { figure } from "./format.js";
import { hint, menu, section, table } from "./widgets.js";

/**
 * @typedef {object} Experiment
 * @property {string[]} parameters
 * @property {[name: string, formula: string][]} measures
 * @property {{parameter: string, measure: string, svg: string, legend: [string, string][], lines: number}[]} sweeps
 * @property {{point: string, charts: {measure: string, svg: string}[]}[]} histograms
 * @property {{set: string[], estimates: {n: number, figures: (number | string | null)[]}[]}[]} rows
 *   The figures are the mean, half the width of its interval, the standard deviation, the least and the greatest.
 */

/** @param {string} title @param {string} source @param {...import("../common/dom.js").Child} below */
function chart(title, source, ...below) {
  return html("figure", { class: "chart" }, html("figcaption", {}, html("strong", {}, title)), picture(source), below);
}

/** @param {Experiment} experiment */
function sweeps({ sweeps }) {
  const charts = sweeps.map(({ parameter, measure, svg, legend, lines }) => {
    const keys = legend.map(([text, colour]) =>
      html("span", {}, html("span", { style: `color: ${colour}` }, "● "), text),
    );
    const rest = lines > legend.length && html("span", {}, `and ${lines - legend.length} more in the table`);
    return chart(
      `${measure} against ${parameter}`,
      svg,
      lines > 1 && html("div", { class: "toolbar faint" }, keys, rest),
    );
  });
  const meaning = hint(
    "Points are means. With more than one replication, a band or a bar is the 95% confidence interval of the mean.",
  );
  return charts.length > 0 ? section("Measures", meaning, html("div", { class: "charts" }, charts)) : null;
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
  const headings = [...parameters, "runs", "mean", "± 95%", "sd", "min", "max"];
  const all = measures.map(([name, formula], measure) => {
    const cells = rows.map(({ set, estimates }) => [
      ...set,
      ...[estimates[measure].n, ...estimates[measure].figures].map(figure),
    ]);
    return table(`${name} = ${formula}`, headings, parameters.length, cells);
  });
  return section("Table", html("div", { class: "tables" }, all));
}

/** @param {Experiment} experiment */
export function experimentSections(experiment) {
  return [sweeps(experiment), histograms(experiment), tables(experiment)];
}
