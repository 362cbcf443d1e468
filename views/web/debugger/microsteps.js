// The microsteps of the chart in focus, and the source of the one that is chosen.

import { html } from "../common/dom.js";
import { byId, update } from "./widgets.js";

/** @import { Excerpt, Microstep, View } from "./api.js" */

/** @type {Microstep[]} */
let steps = [];
/** @type {number | null} With none, the diagram shows the chart as the cycle left it. */
let chosen = null;
/** The model and cycle that `steps` belong to. */
let moment = "";
/** @type {1 | -1 | null} The way in which a step has just gone over the edge of a cycle. */
let crossing = null;
/** @type {() => unknown} */
let redraw = () => {};

/** What the diagram lights up for the chosen microstep. One of an invoked chart leaves that as it was. */
export const litByMicrostep = () =>
  chosen === null ? null : (steps.findLast((step, index) => step.lit && index <= (chosen ?? 0))?.lit ?? null);

/** @param {1 | -1} way */
export function stepMicrostep(way) {
  const wanted = chosen === null ? (way < 0 ? steps.length - 1 : steps.length) : chosen + way;
  if (steps[wanted]) return choose(wanted);
  const button = byId(way > 0 ? "forward-cycle" : "back-cycle");
  if (button.getAttribute("aria-disabled") === "true") return;
  crossing = way;
  button.click();
}

/** @param {number | null} index */
function choose(index) {
  chosen = index;
  redraw();
}

/** @param {() => unknown} showAgain */
export function wireMicrosteps(showAgain) {
  redraw = showAgain;
  byId("back-microstep").addEventListener("click", () => stepMicrostep(-1));
  byId("forward-microstep").addEventListener("click", () => stepMicrostep(1));
  byId("microstep-list").addEventListener("click", ({ target }) => {
    const index = target instanceof Element && target.closest("[data-microstep]")?.getAttribute("data-microstep");
    if (index) choose(Number(index) === chosen ? null : Number(index));
  });
}

/**
 * Takes up a new view. It comes before the diagram is lit.
 * @param {View} view
 */
export function followMicrosteps(view) {
  steps = view.focus.atomic?.microsteps?.steps ?? [];
  const now = `${view.version} ${view.steps} ${view.focus.path}`;
  if (now === moment || view.isSeeking) return;
  const fresh = steps.flatMap((step, index) => (step.isFresh ? [index] : []));
  chosen = crossing === null ? null : (fresh.at(crossing > 0 ? 0 : -1) ?? null);
  moment = now;
  crossing = null;
}

/** @param {Microstep} step @param {number} index */
function describe({ text, details, isFresh, isError }, index) {
  const marks = [isFresh ? "" : "faint", isError ? "caught" : ""].join(" ");
  const lines = index === chosen ? details.map((line) => html("span", { class: "detail" }, line)) : [];
  const attributes = {
    type: "button",
    class: marks,
    "data-microstep": index,
    "aria-pressed": String(index === chosen),
  };
  return html("li", {}, html("button", attributes, text, lines));
}

/** @param {Excerpt} excerpt */
function quote({ file, line, first, lines }) {
  const rows = lines.map((text, offset) =>
    html("div", { class: first + offset === line ? "here" : "" }, html("span", {}, first + offset), text),
  );
  return html("figure", {}, html("figcaption", { class: "faint" }, `${file}:${line}`), html("pre", {}, rows));
}

/** @param {View} view */
export function showMicrosteps({ focus }) {
  const microsteps = focus.atomic?.microsteps;
  byId("microsteps").hidden = !microsteps;
  const list = byId("microstep-list");
  const before = list.querySelector('[aria-pressed="true"]')?.getAttribute("data-microstep");
  update(list, steps.map(describe));
  if (before !== String(chosen)) list.querySelector('[aria-pressed="true"]')?.scrollIntoView({ block: "nearest" });
  const places = (chosen === null ? steps.findLast((step) => step.places.length > 0) : steps[chosen])?.places ?? [];
  update(byId("source"), microsteps ? places.map((place) => quote(microsteps.excerpts[place])) : []);
}
