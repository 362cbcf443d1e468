// Variables, levels and samples along the timeline's axis.

import { html } from "../common/dom.js";
import { GUTTER, clipped, drawAxis, timeCanvas } from "./canvas.js";
import { ticks } from "./format.js";
import { countUpTo } from "./records.js";
import { checkbox, section } from "./widgets.js";

const [HEIGHT, TOP, BOTTOM] = [130, 8, 106];
const FIRST_PLOTS = 3;

/**
 * @typedef {import("./records.js").Plot} Plot
 * @typedef {{start: number, end: number, low: number, high: number, isSummary: boolean}} Piece
 */

/** The plot as values that each hold for a span, in order. A sample's span is an instant. @param {Plot} plot @param {number} end */
function piecesOf({ kind, points, cut, summary }, end) {
  /** @type {Piece[]} */
  const pieces = [];
  points.forEach(([start, value], index) => {
    const until = kind === "sample" ? start : (points[index + 1]?.[0] ?? cut ?? end);
    if (value !== null) pieces.push({ start, end: until, low: value, high: value, isSummary: false });
  });
  /** @type {number | null} */
  let held = null;
  summary?.buckets.forEach((bucket, index) => {
    const values = [held, bucket?.[0], bucket?.[1]].filter((value) => typeof value === "number");
    held = bucket && kind !== "sample" ? bucket[2] : held;
    const [from, to] = [index * summary.width, Math.min((index + 1) * summary.width, end)];
    for (const [start, end] of [
      [from, Math.min(to, points[0]?.[0] ?? to)],
      [Math.max(from, cut ?? to), to],
    ]) {
      if (values.length > 0 && start < end)
        pieces.push({ start, end, low: Math.min(...values), high: Math.max(...values), isSummary: true });
    }
  });
  return pieces.sort((left, right) => left.start - right.start);
}

/** @param {import("./canvas.js").Surface} surface @param {Piece[]} all @param {boolean} isSample */
function draw(surface, all, isSample) {
  const { pen, view, x, right, colour } = surface;
  const pieces = all.filter((piece) => piece.end >= view.start && piece.start <= view.end);
  drawAxis(surface, TOP, BOTTOM + 4, BOTTOM + 15);
  if (pieces.length === 0) return;
  let [low, high] = [Math.min(...pieces.map((piece) => piece.low)), Math.max(...pieces.map((piece) => piece.high))];
  if (low === high) [low, high] = [low - (Math.abs(low) || 1), high + (Math.abs(high) || 1)];
  const y = (/** @type {number} */ value) => BOTTOM - ((value - low) / (high - low)) * (BOTTOM - TOP);
  pen.textAlign = "right";
  for (const value of ticks(low, high, 5)) {
    pen.fillStyle = colour("rule");
    pen.fillRect(GUTTER, Math.round(y(value)), right - GUTTER, 1);
    pen.fillStyle = colour("faint");
    pen.fillText(String(value), GUTTER - 10, y(value));
  }
  pen.fillStyle = pen.strokeStyle = colour("accent");
  pen.lineWidth = 1.5;
  const dot = pieces.length > 200 ? 2.5 : 5;
  clipped(surface, () => {
    pen.beginPath();
    pieces.forEach(({ start, end, low, high, isSummary }, index) => {
      pen.globalAlpha = isSummary ? 0.5 : 1;
      if (isSummary) return pen.fillRect(x(start), y(high) - 0.5, x(end) - x(start), y(low) - y(high) + 1);
      if (isSample) return pen.fillRect(x(start) - dot / 2, y(low) - dot / 2, dot, dot);
      if (pieces[index - 1]?.end === start && !pieces[index - 1].isSummary) pen.lineTo(x(start), y(low));
      else pen.moveTo(x(start), y(low));
      pen.lineTo(x(end), y(low));
    });
    pen.globalAlpha = 1;
    pen.stroke();
  });
}

/** @param {Plot} plot @param {import("./view.js").View} view */
function figureOf(plot, view) {
  const pieces = piecesOf(plot, view.length);
  const describe = (/** @type {number} */ time) => {
    const piece = pieces[countUpTo(pieces, time, (piece) => piece.start) - 1];
    if (!piece) return "";
    return piece.isSummary ? `between ${piece.low} and ${piece.high}` : `${piece.low} at time ${piece.start}`;
  };
  const kind = pieces.length > 0 ? plot.kind : `${plot.kind}, which is never a finite number`;
  const caption = html("figcaption", {}, html("strong", {}, plot.title), " ", html("span", { class: "faint" }, kind));
  const canvas = timeCanvas(
    view,
    `Plot of ${plot.title}`,
    HEIGHT,
    (surface) => draw(surface, pieces, plot.kind === "sample"),
    describe,
  );
  return html("figure", {}, caption, canvas);
}

/** @param {import("./records.js").Run} run @param {import("./view.js").View} view */
export function plotsSection(run, view) {
  if (run.plots.length === 0) return null;
  const figures = run.plots.map((plot) => figureOf(plot, view));
  const boxes = run.plots.map((plot, index) => {
    figures[index].hidden = index >= (run.arePlotsChosen ? Infinity : FIRST_PLOTS);
    return checkbox(plot.title, !figures[index].hidden, (checked) => (figures[index].hidden = !checked));
  });
  return section("Plots", html("div", { class: "toolbar" }, boxes), figures);
}
