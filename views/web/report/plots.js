// Variables, levels and samples along the timeline's axis.

import { html } from "../common/dom.js";
import { GUTTER, clipped, drawAxis, timeCanvas } from "./canvas.js";
import { ticks } from "./format.js";
import { countUpTo } from "./records.js";
import { checkbox, section } from "./widgets.js";

const [HEIGHT, TOP, BOTTOM] = [130, 8, 106];
const FIRST_PLOTS = 3;
/** Those of an experiment's charts, which suit both themes. */
const COLOURS = ["#3b7ddd", "#dd7a1f", "#2a9d6f", "#d64f6b", "#936bd6", "#1fa2b8", "#a8921c", "#848fa0"];

/**
 * @typedef {import("./records.js").Plot} Plot
 * @typedef {{start: number, end: number, low: number, high: number, isSummary: boolean}} Piece
 * @typedef {{label: string | null, colour: string | null, pieces: Piece[]}} Curve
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

/** @param {import("./canvas.js").Surface} surface @param {Curve[]} curves @param {boolean} isSample */
function draw(surface, curves, isSample) {
  const { pen, view, right, colour } = surface;
  const inSight = curves.map(({ pieces }) => pieces.filter(({ start, end }) => end >= view.start && start <= view.end));
  const pieces = inSight.flat();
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
  inSight.forEach((own, index) => {
    pen.fillStyle = pen.strokeStyle = curves[index].colour ?? colour("accent");
    drawCurve(surface, own, y, isSample ? (pieces.length > 200 ? 2.5 : 5) : 0);
  });
}

/**
 * @param {import("./canvas.js").Surface} surface @param {Piece[]} pieces @param {(value: number) => number} y
 * @param {number} dot The size of a sample's dot, or 0 for a line.
 */
function drawCurve(surface, pieces, y, dot) {
  const { pen, x } = surface;
  pen.lineWidth = 1.5;
  clipped(surface, () => {
    pen.beginPath();
    pieces.forEach(({ start, end, low, high, isSummary }, index) => {
      pen.globalAlpha = isSummary ? 0.5 : 1;
      if (isSummary) return pen.fillRect(x(start), y(high) - 0.5, x(end) - x(start), y(low) - y(high) + 1);
      if (dot > 0) return pen.fillRect(x(start) - dot / 2, y(low) - dot / 2, dot, dot);
      if (pieces[index - 1]?.end === start && !pieces[index - 1].isSummary) pen.lineTo(x(start), y(low));
      else pen.moveTo(x(start), y(low));
      pen.lineTo(x(end), y(low));
    });
    pen.globalAlpha = 1;
    pen.stroke();
  });
}

/** @param {Curve} curve @param {number} time */
function valueAt({ label, pieces }, time) {
  const piece = pieces[countUpTo(pieces, time, (piece) => piece.start) - 1];
  if (!piece) return [];
  const value = piece.isSummary ? `between ${piece.low} and ${piece.high}` : `${piece.low} at time ${piece.start}`;
  return [label === null ? value : `${label}: ${value}`];
}

/** @param {Plot[]} plots Those that share the figure. @param {import("./view.js").View} view */
function figureOf(plots, view) {
  const [{ title, kind }] = plots;
  const curves = plots.map((plot, index) => ({
    label: plot.label,
    colour: plot.label === null ? null : COLOURS[index % COLOURS.length],
    pieces: piecesOf(plot, view.length),
  }));
  const what = kind === "count" ? "of atomics in a state" : kind;
  const note = curves.some(({ pieces }) => pieces.length > 0) ? what : `${what}, which is never a finite number`;
  const keys = curves
    .filter(({ label }) => label !== null)
    .map(({ label, colour }) => html("span", {}, html("span", { style: `color: ${colour}` }, "● "), label));
  const canvas = timeCanvas(
    view,
    `Plot of ${title}`,
    HEIGHT,
    (surface) => draw(surface, curves, kind === "sample"),
    (time) => curves.flatMap((curve) => valueAt(curve, time)).join("\n"),
  );
  const caption = [html("strong", {}, title), " ", html("span", { class: "faint" }, note)];
  return html("figure", {}, html("figcaption", { class: "toolbar" }, caption, keys), canvas);
}

/** @param {import("./records.js").Run} run @param {import("./view.js").View} view */
export function plotsSection(run, view) {
  if (run.plots.length === 0) return null;
  /** @type {Map<string | number, Plot[]>} */
  const shared = new Map();
  run.plots.forEach((plot, index) => {
    const name = plot.label === null ? index : `${plot.kind} ${plot.title}`;
    if (!shared.get(name)?.push(plot)) shared.set(name, [plot]);
  });
  const figures = [...shared.values()].map((plots) => figureOf(plots, view));
  const boxes = [...shared.values()].map(([{ title }], index) => {
    figures[index].hidden = index >= (run.arePlotsChosen ? Infinity : FIRST_PLOTS);
    return checkbox(title, !figures[index].hidden, (checked) => (figures[index].hidden = !checked));
  });
  return section("Plots", html("div", { class: "toolbar" }, boxes), figures);
}
