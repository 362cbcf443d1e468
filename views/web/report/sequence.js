// A UML sequence diagram of the messages or the signals, a page at a time.

import { fill, html, svg } from "../common/dom.js";
import { messageText, shorten } from "./format.js";
import { countUpTo, cyclesOf, isTransition, titleOf } from "./records.js";
import { checkbox, hint, section } from "./widgets.js";

const ARROWS_A_PAGE = 24;
const [LEFT, HEADER, ROW, CHARACTER] = [150, 44, 28, 7.2];
/** Stands for all that has no lifeline of its own. */
const ENVIRONMENT = -1;
const COORDINATOR = -2;

/**
 * @typedef {import("./records.js").Run} Run
 * @typedef {{time: number, cycle: number, from: number, to: number | null, text: string}} Arrow One to null is lost.
 */

/** The messages of one cycle. @param {Run} run @param {import("./records.js").Entry[]} entries @returns {Arrow[]} */
function messagesOfCycle(run, entries) {
  const [time, cycle] = entries[0];
  const outputs = entries.filter(([, , model, kind]) => kind === "output" && run.models[model].totals);
  /** The sends that each delivery can have come from. @type {Map<string, object[]>} */
  const expected = new Map();
  const sends = outputs.map(([, , from, , [message, receivers]]) => ({ from, message, receivers: [...receivers] }));
  for (const send of sends) {
    for (const key of send.receivers.map(([to, port, value = send.message[1]]) => JSON.stringify([to, port, value]))) {
      if (!expected.get(key)?.push(send)) expected.set(key, [send]);
    }
  }
  /** @type {Arrow[]} */
  const fromOutside = [];
  for (const [, , to, kind, particulars] of entries) {
    for (const [port, value] of isTransition(kind) ? particulars[2] : []) {
      if (expected.get(JSON.stringify([to, port, value]))?.pop()) continue;
      fromOutside.push({ time, cycle, from: ENVIRONMENT, to, text: messageText([port, value]) });
    }
  }
  const sent = sends.flatMap(({ from, message: [port, value], receivers }) => {
    // The root of a lone atomic has no couplings, and the ports of an activity's nodes have no names that users know.
    const ends = receivers.length > 0 ? receivers : [[from === 0 ? 0 : null, port]];
    const name = (/** @type {string} */ inlet) =>
      run.models[from].node ? "token" : inlet === port ? port : `${port} → ${inlet}`;
    return ends.map(([to, inlet, arrived = value]) => ({
      time,
      cycle,
      from,
      to: to === 0 ? ENVIRONMENT : to,
      text: messageText([name(inlet), arrived]),
    }));
  });
  return [...fromOutside, ...sent];
}

/** @param {Run} run @returns {Arrow[]} */
function signalsOf(run) {
  const signals = run.detail.entries.filter((entry) => entry[3] === "signal");
  let isTicked = false;
  return signals.map(([time, cycle, from, , [to, text]]) => {
    if (from !== to) return { time, cycle, from, to, text };
    // A lone atomic has the same path as its coordinator. It speaks only between a tick and its answer, or at start-up.
    const isTick = text.startsWith("evTick");
    const goesDown = isTick || (text.startsWith("evMsg") && !isTicked);
    isTicked = isTick || (isTicked && !text.startsWith("evAck"));
    return { time, cycle, from: goesDown ? COORDINATOR : from, to: goesDown ? to : COORDINATOR, text };
  });
}

/** @param {Arrow} arrow @param {number} y @param {(model: number) => number} x @param {number} spacing */
function drawArrow({ from, to, text }, y, x, spacing) {
  const [start, end] = [x(from), to === null ? x(from) + spacing / 2 : x(to)];
  const way = Math.sign(end - start) || 1;
  const tip = to === null ? end - 4 : end;
  const label = shorten(text, Math.floor((Math.max(Math.abs(end - start), spacing) - 12) / (CHARACTER - 0.6)));
  return svg(
    "g",
    { class: "arrow" },
    svg("title", {}, text),
    svg("path", { d: `M${start} ${y}H${tip}m${-8 * way} -4l${8 * way} 4l${-8 * way} 4` }),
    to === null && svg("circle", { cx: end, cy: y, r: 4 }),
    svg("text", { x: start + 7 * way, y: y - 6, "text-anchor": way > 0 ? "start" : "end" }, label),
  );
}

/** @param {Run} run @param {Arrow[]} arrows @param {number} room */
function draw(run, arrows, room) {
  const models = [...new Set(arrows.flatMap(({ from, to }) => [from, to ?? from]))].sort((a, b) => a - b);
  const spacing = Math.min(Math.max((room - LEFT) / (models.length + 0.3), 130), 300);
  const x = (/** @type {number} */ model) => LEFT + spacing * (models.indexOf(model) + 0.5);
  const [width, height] = [LEFT + spacing * (models.length + 0.3), HEADER + ROW * arrows.length + 12];
  const lifelines = models.map((model) => {
    const title = { [ENVIRONMENT]: "environment", [COORDINATOR]: "coordinator" }[model] ?? titleOf(run.models[model]);
    const most = Math.floor((spacing - 24) / CHARACTER);
    const label = title.length > most ? `…${title.slice(1 - most)}` : title;
    const half = (label.length * CHARACTER) / 2 + 10;
    return svg(
      "g",
      { class: "lifeline" },
      svg("title", {}, title),
      svg("path", { d: `M${x(model)} 29V${height}` }),
      svg("rect", { x: x(model) - half, y: 1, width: 2 * half, height: 28, rx: 3 }),
      svg("text", { x: x(model), y: 19, "text-anchor": "middle" }, label),
    );
  });
  const moments = arrows.map(({ time, cycle }, row) => {
    const [previous, y] = [arrows[row - 1], HEADER + ROW * row];
    if (previous?.time === time && previous.cycle === cycle) return null;
    const isNewInstant = previous?.time !== time;
    const label = [isNewInstant && time, cycle < 0 ? "start-up" : (cycle > 0 || !isNewInstant) && `cycle ${cycle}`]
      .filter((part) => part !== false)
      .join(" · ");
    return svg(
      "g",
      { class: "moment" },
      isNewInstant && svg("path", { d: `M0 ${y - 2}H${width}` }),
      svg("text", { x: 0, y: y + 16 }, label),
    );
  });
  const drawn = arrows.map((arrow, row) => drawArrow(arrow, HEADER + ROW * row + 19, x, spacing));
  return svg("svg", { class: "sequence", width, height, "aria-label": "Sequence diagram" }, moments, lifelines, drawn);
}

/** @param {Run} run @param {import("./view.js").View} view */
export function sequenceSection(run, view) {
  const messages = view.instants.flatMap(cyclesOf).flatMap(([, entries]) => messagesOfCycle(run, entries));
  const signals = signalsOf(run);
  if (messages.length + signals.length === 0) return null;
  let [arrows, first] = [run.hasSignals ? signals : messages, 0];
  const [body, range] = [html("div", { class: "scroll" }), html("output", { class: "faint" })];
  const earlier = html("button", { onclick: () => show(first - ARROWS_A_PAGE) }, "Earlier");
  const later = html("button", { onclick: () => show(first + ARROWS_A_PAGE) }, "Later");
  const show = (/** @type {number} */ wanted) => {
    first = Math.max(Math.min(wanted, arrows.length - 1), 0);
    const page = arrows.slice(first, first + ARROWS_A_PAGE);
    fill(body, draw(run, page, Math.min(document.body.clientWidth, 1280) - 100));
    fill(
      range,
      page.length > 0 ? `${first + 1} to ${first + page.length} of ${arrows.length.toLocaleString("en")}` : "none",
    );
    [earlier.disabled, later.disabled] = [first === 0, first + page.length >= arrows.length];
  };
  const showFrom = (/** @type {number} */ time) => show(countUpTo(arrows, 0, (arrow) => (arrow.time < time ? 0 : 1)));
  const choose = (/** @type {boolean} */ wantsSignals) => {
    const time = arrows[first]?.time ?? 0;
    arrows = wantsSignals ? signals : messages;
    showFrom(time);
  };
  view.addEventListener("choose", () => showFrom(view.instants[view.chosen].time));
  show(0);
  const toolbar = html(
    "div",
    { class: "toolbar" },
    earlier,
    later,
    range,
    run.hasSignals && checkbox("The four signals", true, choose),
  );
  const advice = run.hasSignals ? "" : " For evTick, evSleep, evMsg and evAck, make the report with --signals.";
  return section("Sequence", toolbar, body, hint("It goes to the instant that you open in the timeline.", advice));
}
