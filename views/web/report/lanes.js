// One row of the timeline for each atomic: its inputs above, its states as a bar, its outputs below.

import { GUTTER, write } from "./canvas.js";
import { count, messageText } from "./format.js";
import { countUpTo, isTransition, titleOf } from "./records.js";

export const LANE_HEIGHT = 44;
const [BAR_TOP, BAR_HEIGHT] = [11, 20];
const HUES = [215, 32, 150, 345, 270, 185, 58, 105, 305, 10];

/**
 * @typedef {import("./canvas.js").Surface} Surface
 * @typedef {{time: number, text: string | null}} Mark A configuration from then on, or a message.
 */

const timeOf = (/** @type {Mark} */ mark) => mark.time;

/** The same states have the same hue in every lane. A state called red must not be green. @type {Map<string, number>} */
const hues = new Map(Object.entries({ red: 0, amber: 40, orange: 28, yellow: 55, green: 140, blue: 215 }));
const NAMED_HUES = hues.size;

/** @param {string} states @param {boolean} isDark */
function paintOf(states, isDark) {
  if (!hues.has(states)) hues.set(states, HUES[(hues.size - NAMED_HUES) % HUES.length]);
  return `hsl(${hues.get(states)} ${isDark ? "38% 31%" : "68% 83%"})`;
}

export class Lane {
  /** @param {import("./records.js").Run} run @param {number} position */
  constructor(run, position) {
    this.run = run;
    this.model = run.models[position];
    /** @type {Mark[]} */
    this.states = [{ time: run.detail.from, text: run.detail.before[position] ?? null }];
    /** @type {Mark[]} */
    this.inputs = [];
    /** @type {Mark[]} */
    this.outputs = [];
    /** The instants in which it passed through a state in no time. @type {Mark[]} */
    this.passages = [];
    // Colours must not depend on what happens to be drawn first.
    this.model.summary?.buckets.forEach(([label]) => label !== null && paintOf(run.labels[label], false));
  }

  /** @param {import("./records.js").Entry} entry */
  read([time, , , kind, particulars]) {
    if (kind === "output") this.outputs.push({ time, text: messageText(particulars[0]) });
    if (kind === "left") this.states.push({ time, text: null });
    if (!isTransition(kind)) return;
    const [[text, , inputs], latest] = [particulars, this.states[this.states.length - 1]];
    for (const input of inputs) this.inputs.push({ time, text: messageText(input) });
    if (latest.text === text) return;
    if (latest.time === time && this.states.length > 1) this.passages.push(latest);
    this.states.push({ time, text });
    paintOf(text, false);
  }

  /** @param {number} time */
  #isDetailed(time) {
    return time >= this.run.detail.from && time < (this.run.detail.cut ?? Infinity);
  }

  /** The tooltip at `time`, and `y` below the top of the lane. @param {number} time @param {number} y @param {number} pixel */
  describe(time, y, pixel) {
    const { summary } = this.model;
    const span = !this.#isDetailed(time) && summary?.buckets[Math.floor(time / summary.width)];
    if (span) {
      const counts = [count(span[1], "transition"), count(span[2], "input"), count(span[3], "output")].join(", ");
      return `${span[0] === null ? "" : `mostly ${this.run.labels[span[0]]}; `}${counts} in a span of ${summary?.width}`;
    }
    const isOnBar = y >= BAR_TOP && y <= BAR_TOP + BAR_HEIGHT;
    const marks = isOnBar ? this.states : y < BAR_TOP ? this.inputs : this.outputs;
    const mark = marks[countUpTo(marks, isOnBar ? time : time + 4 * pixel, timeOf) - 1];
    if (!mark?.text || (!isOnBar && mark.time < time - 4 * pixel)) return titleOf(this.model);
    return `${titleOf(this.model)}: ${mark.text} ${isOnBar ? "since" : "at"} ${mark.time}`;
  }

  /** @param {Surface} surface @param {number} top */
  draw(surface, top) {
    const { pen, view, colour } = surface;
    const { from, cut } = this.run.detail;
    this.#drawSummary(surface, top, 0, from);
    if (cut !== null) this.#drawSummary(surface, top, cut, view.length);
    const first = Math.max(countUpTo(this.states, view.start, timeOf) - 1, 0);
    const ink = colour("ink");
    for (let index = first; this.states[index]?.time <= view.end; index++) {
      const { time, text } = this.states[index];
      if (text !== null) drawBar(surface, top, time, this.states[index + 1]?.time ?? cut ?? view.length, text, ink);
    }
    pen.fillStyle = colour("accent");
    drawMarks(surface, this.inputs, [
      [-3.5, top + 4],
      [3.5, top + 4],
      [0, top + BAR_TOP],
    ]);
    pen.fillStyle = colour("good");
    const [middle, bottom] = [top + BAR_TOP + BAR_HEIGHT / 2, top + BAR_TOP + BAR_HEIGHT];
    drawMarks(surface, this.outputs, [
      [-3.5, bottom],
      [3.5, bottom],
      [0, bottom + 7],
    ]);
    pen.fillStyle = ink;
    drawMarks(surface, this.passages, [
      [-3.5, middle],
      [0, middle - 4],
      [3.5, middle],
      [0, middle + 4],
    ]);
  }

  /** @param {Surface} surface @param {number} top @param {number} start @param {number} end */
  #drawSummary(surface, top, start, end) {
    if (!this.model.summary) return;
    const [{ pen, view, x, colour }, { width, buckets }] = [surface, this.model.summary];
    const most = Math.max(1, ...buckets.map((span) => Math.max(span[2], span[3])));
    const [ink, accent, good] = ["ink", "accent", "good"].map(colour);
    const stop = Math.min(end, view.end);
    let since = Math.max(start, view.start);
    for (let index = Math.floor(since / width); index * width < stop && buckets[index] && since < stop; index++) {
      const [label, , inputs, outputs] = buckets[index];
      const [left, until] = [x(Math.max(index * width, start)), Math.min((index + 1) * width, stop)];
      pen.fillStyle = accent;
      pen.fillRect(left, top + BAR_TOP - 1, x(until) - left, -Math.ceil((6 * inputs) / most));
      pen.fillStyle = good;
      pen.fillRect(left, top + BAR_TOP + BAR_HEIGHT + 1, x(until) - left, Math.ceil((6 * outputs) / most));
      if (until < stop && buckets[index + 1]?.[0] === label) continue;
      if (label !== null) drawBar(surface, top, since, until, this.run.labels[label], ink);
      since = until;
    }
  }
}

/** @param {Surface} surface @param {number} top @param {number} start @param {number} end @param {string} states @param {string} ink */
function drawBar({ pen, x, right, isDark }, top, start, end, states, ink) {
  const left = Math.max(x(start), GUTTER);
  const width = Math.min(x(end), right) - left;
  if (width <= 0) return;
  pen.fillStyle = paintOf(states, isDark);
  pen.fillRect(left, top + BAR_TOP, width, BAR_HEIGHT);
  pen.fillStyle = ink;
  if (width > 28) write(pen, states, left + 7, top + BAR_TOP + BAR_HEIGHT / 2 + 1, width - 11);
}

/** Draws a shape at each mark in sight, but for those that would hide each other. @param {Surface} surface
 * @param {Mark[]} marks @param {number[][]} shape */
function drawMarks({ pen, view, x }, marks, shape, previous = -Infinity) {
  pen.beginPath();
  for (let index = Math.max(countUpTo(marks, view.start, timeOf) - 1, 0); marks[index]?.time <= view.end; index++) {
    const at = x(marks[index].time);
    if (at - previous < 3) continue;
    previous = at;
    shape.forEach(([across, y], corner) => (corner === 0 ? pen.moveTo(at + across, y) : pen.lineTo(at + across, y)));
  }
  pen.fill();
}
