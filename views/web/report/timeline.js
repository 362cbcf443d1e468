// The timeline of every atomic, and below it the chosen instant.

import { html } from "../common/dom.js";
import { GUTTER, clipped, drawAxis, timeCanvas, write } from "./canvas.js";
import { instantPanel } from "./instant.js";
import { LANE_HEIGHT, Lane } from "./lanes.js";
import { titleOf } from "./records.js";
import { hint, section } from "./widgets.js";

/** @typedef {import("./records.js").Run} Run @typedef {import("./view.js").View} View */

/** @param {Run} run @param {View} view */
function axis(run, view) {
  return timeCanvas(view, "Time axis", 26, (surface) => {
    const { pen, x, colour } = surface;
    drawAxis(surface, 19, 26, 10);
    pen.fillStyle = colour("faint");
    pen.fillText("time (s)", 0, 10);
    pen.fillStyle = colour("warning");
    const summarised = [
      [0, run.detail.from],
      [run.detail.cut ?? view.length, view.length],
    ];
    clipped(surface, () => summarised.forEach(([start, end]) => pen.fillRect(x(start), 22, x(end) - x(start), 3)));
  });
}

/** @param {Run} run @param {View} view */
function lanesCanvas(run, view) {
  const byModel = run.models.map((model, position) => model.totals && new Lane(run, position));
  run.detail.entries.forEach((entry) => byModel[entry[2]]?.read(entry));
  const lanes = byModel.filter((lane) => lane !== null);
  const height = Math.max(lanes.length, 1) * LANE_HEIGHT;
  const draw = (/** @type {import("./canvas.js").Surface} */ surface) => {
    drawAxis(surface, 0, height);
    lanes.forEach((lane, row) => {
      surface.pen.fillStyle = surface.colour("rule");
      surface.pen.fillRect(0, row * LANE_HEIGHT, surface.right, 1);
      surface.pen.fillStyle = surface.colour("ink");
      write(surface.pen, titleOf(lane.model), 0, (row + 0.5) * LANE_HEIGHT + 1, GUTTER - 12, "end");
      clipped(surface, () => lane.draw(surface, row * LANE_HEIGHT));
    });
  };
  const describe = (/** @type {number} */ time, /** @type {number} */ y) =>
    lanes[Math.floor(y / LANE_HEIGHT)]?.describe(time, y % LANE_HEIGHT, (view.end - view.start) / 1000) ?? "";
  return timeCanvas(view, "Timeline of states, inputs and outputs", height, draw, describe);
}

/** @param {Run} run @param {View} view */
function toolbar(run, view) {
  const { from, cut } = run.detail;
  const isSummarised = from > 0 || cut !== null;
  const range = html("output", { class: "faint", "aria-label": "Time in sight" });
  const tell = () => {
    const digits = Math.min(Math.ceil(Math.log10(view.end / (view.end - view.start))) + 6, 17);
    range.textContent = [view.start, view.end].map((time) => Number(time.toPrecision(digits))).join(" to ");
  };
  view.addEventListener("move", tell);
  tell();
  const key = (/** @type {string} */ colour, /** @type {string} */ sign, /** @type {string} */ meaning) =>
    html("span", { class: "faint" }, html("span", { style: `color: var(--${colour})` }, sign), ` ${meaning}`);
  return html(
    "div",
    { class: "toolbar" },
    html("button", { onclick: () => view.zoom(2) }, "Zoom in"),
    html("button", { onclick: () => view.zoom(0.5) }, "Zoom out"),
    html("button", { onclick: () => view.show(0, view.length) }, "Whole run"),
    isSummarised &&
      html("button", { onclick: () => view.show(from, (cut ?? run.end) - from || view.length) }, "Detail"),
    range,
    html(
      "span",
      { class: "legend" },
      key("accent", "▼", "input"),
      key("good", "▼", "output"),
      key("ink", "◆", "state of no duration"),
      isSummarised && key("warning", "▬", "summarised"),
    ),
  );
}

/** @param {Run} run @param {View} view */
export function timelineSection(run, view) {
  const kbd = (/** @type {string} */ key) => html("kbd", {}, key);
  return section(
    "Timeline",
    toolbar(run, view),
    html("div", { class: "lanes" }, axis(run, view), lanesCanvas(run, view)),
    hint(
      "Click to open an instant. Drag or ",
      kbd("←"),
      " ",
      kbd("→"),
      " to move; Ctrl and the wheel or ",
      kbd("+"),
      " ",
      kbd("-"),
      " to zoom; ",
      kbd(","),
      " ",
      kbd("."),
      " for the previous and next instant.",
    ),
    instantPanel(run, view),
  );
}
