// The measures of an experiment that are cut by key or by time.

import { fill, html } from "../common/dom.js";
import { chart, estimatesTable } from "./estimates.js";
import { menu, section } from "./widgets.js";

/**
 * @typedef {{title: string, svgs: string[]} & import("./estimates.js").Lines} Chart It has a picture for each band.
 * @typedef {{title: string, headings: string[], rows: {place: string[], estimate: import("./estimates.js").Estimate}[]}} Table
 * @typedef {{overview: Chart[], points: {point: string, charts: Chart[], tables: Table[]}[]}} Series
 */

const BANDS = ["95% interval of the mean", "least to greatest run"];

/** @param {Series} series */
export function seriesSection({ overview, points }) {
  if (points.length === 0) return null;
  const [compared, own] = [html("div", { class: "charts" }), html("div", { class: "charts" })];
  const tables = html("div", { class: "tables" });
  const show = () => {
    const point = points[pointMenu.select.selectedIndex];
    const draw = (/** @type {Chart} */ one) => chart(one.title, one.svgs[bandMenu.select.selectedIndex], one);
    fill(compared, overview.map(draw));
    fill(own, point.charts.map(draw));
    fill(
      tables,
      point.tables.map(({ title, headings, rows }) => estimatesTable(title, headings, rows)),
    );
    [compared.hidden, own.hidden] = [overview.length === 0, point.charts.length === 0];
  };
  const bandMenu = menu("Band", BANDS, show);
  const pointMenu = menu(
    "Series at",
    points.map(({ point }) => point),
    show,
  );
  show();
  return section("Series", bandMenu.element, compared, points.length > 1 && pointMenu.element, own, tables);
}
