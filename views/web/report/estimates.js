// What the sections of an experiment's report share.

import { html, picture } from "../common/dom.js";
import { figure } from "./format.js";
import { table } from "./widgets.js";

/**
 * @typedef {{n: number, figures: (number | string | null)[], ends?: number[], difference?: Estimate}} Estimate
 *   The figures are the mean, half the width of its interval, the standard deviation, the least and the greatest.
 *   A proportion has the ends of its interval.
 * @typedef {{legend: [text: string, colour: string][], lines: number}} Lines
 */

/** @param {string} title @param {string} source @param {Lines} [drawn] */
export function chart(title, source, { legend, lines } = { legend: [], lines: 0 }) {
  const keys = legend.map(([text, colour]) =>
    html("span", {}, html("span", { style: `color: ${colour}` }, "● "), text),
  );
  const rest = lines > legend.length && html("span", {}, `and ${lines - legend.length} more in the table`);
  return html(
    "figure",
    { class: "chart" },
    html("figcaption", {}, html("strong", {}, title)),
    picture(source),
    lines > 1 && html("div", { class: "toolbar faint" }, keys, rest),
  );
}

/** @param {Estimate} estimate */
function interval({ figures, ends }) {
  if (ends) return ends.map(figure).join(" to ");
  return figures[1] === null ? "–" : `± ${figure(figures[1])}`;
}

/**
 * A row for each estimate, after the cells that say what it is of.
 * @param {string} title @param {string[]} headings @param {{place: string[], estimate: Estimate}[]} rows
 */
export function estimatesTable(title, headings, rows) {
  const isCompared = rows.some(({ estimate }) => estimate.difference);
  const cells = rows.map(({ place, estimate }) => {
    const { n, figures, difference } = estimate;
    const compared = difference ? [figure(difference.figures[0]), interval(difference)] : ["", ""];
    const own = [figure(n), figure(figures[0]), interval(estimate), ...figures.slice(2).map(figure)];
    return [...place, ...own, ...(isCompared ? compared : [])];
  });
  const own = ["runs", "mean", "95% interval", "sd", "min", "max"];
  const compared = isCompared ? ["less the baseline", "95% interval"] : [];
  return table(title, [...headings, ...own, ...compared], headings.length, cells);
}
