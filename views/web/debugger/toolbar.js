// The controls of time.

import { html } from "../common/dom.js";
import { byId, field, onSubmit, update } from "./widgets.js";

/** @import { Command, Obey, View } from "./api.js" */

const SPEEDS = [0.001, 0.01, 0.1, 0.5, 1, 2, 5, 10, 100, 1000, 10000, null];

/** @type {Record<string, Command>} */
const BUTTONS = {
  restart: { do: "goto", step: 1 },
  "back-instant": { do: "back", by: "instant" },
  "back-cycle": { do: "back", by: "cycle" },
  "forward-cycle": { do: "forward", by: "cycle" },
  "forward-instant": { do: "forward", by: "instant" },
};

const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
const slider = field("slider");
const time = field("time");
let isDragging = false;
let isTyping = false;

/** @param {number} notches */
export function changeSpeed(notches) {
  speed.selectedIndex = Math.min(Math.max(speed.selectedIndex + notches, 0), SPEEDS.length - 1);
  speed.dispatchEvent(new Event("change"));
}

/** @param {Obey} obey */
export function wireToolbar(obey) {
  for (const [id, command] of Object.entries(BUTTONS)) byId(id).dataset.command = JSON.stringify(command);
  speed.append(...SPEEDS.map((factor) => html("option", {}, factor ? `${factor}×` : "fastest")));
  speed.addEventListener("change", () => obey({ do: "speed", speed: SPEEDS[speed.selectedIndex] }));
  slider.addEventListener("pointerdown", () => (isDragging = true));
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (isDragging = false));
  slider.addEventListener("input", () => obey({ do: "seek", time: Number(slider.valueAsNumber.toPrecision(4)) }));
  time.addEventListener("focus", () => time.select());
  time.addEventListener("input", () => {
    isTyping = true;
    const isTime = time.value.trim() !== "" && Number.isFinite(Number(time.value)) && Number(time.value) >= 0;
    time.setCustomValidity(isTime ? "" : "Type a number of seconds, from 0.");
  });
  time.addEventListener("blur", () => {
    isTyping = false;
    time.setCustomValidity("");
  });
  onSubmit("clock", () => {
    obey({ do: "seek", time: Number(time.value) });
    time.blur();
  });
}

/** @param {View} view @returns {[mood: string, text: string]} */
function status(view) {
  if (view.isSeeking) return ["busy", "Running to that point…"];
  if (view.isPlaying) return ["busy", view.next === null ? "Waiting for an input" : "Playing"];
  if (view.error) return ["failed", "The run failed"];
  if (view.hit) return ["hit", `Breakpoint: ${view.hit}`];
  if (view.isOver) return ["", "The run is over"];
  if (view.next === null) return ["", "Nothing more is scheduled"];
  return ["", view.next === view.time ? "Paused; this instant has more cycles" : `Paused; next event at ${view.next}`];
}

/**
 * A run without an end gets an axis with room beyond what has been seen.
 * @param {View} view
 */
function endOfAxis(view) {
  const seen = Math.max(view.reach, view.next ?? 0) || 1;
  return view.until ?? Number(`1e${Math.floor(Math.log10(seen)) + 1}`);
}

/** @param {View} view */
export function showToolbar(view) {
  const isMoving = view.isPlaying || view.isSeeking;
  const [mood, text] = status(view);
  document.title = `${view.name} · evtick`;
  update(byId("name"), [html("span", { title: view.file }, view.name)]);
  update(byId("status"), [html("span", { class: mood, title: text }, text)]);
  update(byId("play"), [new Text(isMoving ? "Pause" : "Play")]);
  byId("play").dataset.command = JSON.stringify({ do: isMoving ? "pause" : "play" });
  for (const [id, command] of Object.entries(BUTTONS)) {
    const isStuck = command.do === "forward" ? view.next === null : view.steps === 1 && view.time === 0;
    byId(id).setAttribute("aria-disabled", String(isStuck));
  }
  if (!speed.matches(":focus")) speed.selectedIndex = SPEEDS.indexOf(view.speed);
  const shown = String(view.isPlaying ? Number(view.time.toPrecision(6)) : view.time);
  if (!isTyping && time.value !== shown) time.value = shown;
  byId("cycle").textContent = view.cycle !== null ? `cycle ${view.cycle}` : view.time === 0 ? "start-up" : "";
  if (isDragging) return;
  byId("end").textContent = slider.max = String(endOfAxis(view));
  slider.value = String(view.time);
}
