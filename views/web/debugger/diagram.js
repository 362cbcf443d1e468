// The diagram of the model in focus, with what is active lit up.

import { html, picture } from "../common/dom.js";
import { request } from "./api.js";
import { isSet } from "./breakpoints.js";
import { litByMicrostep } from "./microsteps.js";
import { addressOf, byId, link, update } from "./widgets.js";

/** @import { Trigger, View } from "./api.js" */

const canvas = byId("diagram");
const zoom = /** @type {HTMLSelectElement} */ (byId("zoom"));
/** The version and path of the model that is drawn. */
let drawn = "";
/** @type {string[]} */
let followed = [];

/** @param {string} selector */
const shapes = (selector) => /** @type {NodeListOf<SVGElement>} */ (canvas.querySelectorAll(selector));

export function changeZoom() {
  zoom.selectedIndex = (zoom.selectedIndex + 1) % zoom.length;
  canvas.className = zoom.value;
}

export function wireDiagram() {
  zoom.addEventListener("change", () => (canvas.className = zoom.value));
  const open = (/** @type {Event} */ event) => {
    const part = event.target instanceof Element && event.target.closest("[data-path]");
    if (part) location.hash = addressOf(part.getAttribute("data-path") ?? "");
  };
  canvas.addEventListener("click", open);
  canvas.addEventListener("keydown", (event) => event.key === "Enter" && open(event));
}

/** @param {View} view */
export async function showDiagram(view) {
  const wanted = `${view.version} ${view.focus.path}`;
  if (drawn !== wanted) {
    const { svg } = await (await request("diagram", view.focus.path)).json();
    canvas.replaceChildren(picture(svg));
    prepare();
    drawn = wanted;
    followed = [];
  }
  showCrumbs(view);
  lightStates(view);
  lightParts(view);
  follow(view);
}

/**
 * Scrolls a large chart to a state that has become active.
 * @param {View} view
 */
function follow({ focus }) {
  const states = (litByMicrostep() ?? focus.atomic)?.states ?? [];
  const entered = states.find((state) => !followed.includes(state));
  followed = states;
  const shape = [...shapes(".active[data-state]")].find((shape) => shape.dataset.state === entered);
  shape?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function prepare() {
  const [svg] = shapes("svg");
  svg.setAttribute("role", "group");
  for (const side of ["width", "height"]) svg.style.setProperty(`--${side}`, `${svg.getAttribute(side)}px`);
  for (const part of shapes("[data-part]")) {
    part.setAttribute("role", "link");
    part.setAttribute("tabindex", "0");
  }
}

/** @param {View} view */
function showCrumbs({ name, focus }) {
  const steps = focus.path ? focus.path.split(".") : [];
  const crumbs = steps.flatMap((step, depth) => [new Text(" › "), link(steps.slice(0, depth + 1).join("."), step)]);
  const stateHint = canvas.querySelector("[data-state]") ? "Click a state to break there" : "";
  const hint = focus.coupled ? "Click a part to look inside" : stateHint;
  update(byId("crumbs"), [link("", name), ...crumbs, html("span", { class: "hint faint" }, hint)]);
}

/** @param {View} view */
function lightStates(view) {
  const { path } = view.focus;
  const atomic = litByMicrostep() ?? view.focus.atomic;
  for (const shape of shapes("[data-state]")) {
    /** @type {Trigger} */
    const trigger = { on: "state", path, name: shape.dataset.state ?? "" };
    shape.classList.toggle("active", atomic?.active.includes(trigger.name) ?? false);
    shape.classList.toggle("breakpoint", isSet(view, trigger));
    shape.dataset.command = JSON.stringify({ do: "break", trigger, set: !isSet(view, trigger) });
  }
  for (const shape of shapes("[data-transition]")) {
    shape.classList.toggle("fired", atomic?.fired.includes(Number(shape.dataset.transition)) ?? false);
  }
}

/** @param {Element} shape @param {string[]} busyPorts */
function lightPort(shape, busyPorts) {
  shape.classList.toggle("fired", busyPorts.includes(shape.getAttribute("data-port") ?? ""));
}

/** @param {View} view */
function lightParts({ focus }) {
  const busy = new Map(focus.coupled?.busy);
  for (const port of shapes(focus.coupled ? ".node[data-port]" : "[data-port]")) lightPort(port, focus.busyPorts);
  for (const shape of shapes("[data-part]")) {
    const { part: name = "", count } = shape.dataset;
    shape.dataset.path = [focus.path, count ? `${name}[0]` : name].filter(Boolean).join(".");
    shape.classList.toggle("active", busy.has(name));
    const busyPorts = busy.get(name) ?? [];
    for (const port of shape.querySelectorAll("[data-port]")) lightPort(port, busyPorts);
  }
}
