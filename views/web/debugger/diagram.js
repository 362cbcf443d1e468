// The diagram of the model in focus, with what is active lit up.

import { html, picture } from "../common/dom.js";
import { Explorer, statesIn } from "../diagram/explorer.js";
import { request } from "./api.js";
import { isSet } from "./breakpoints.js";
import { litByMicrostep } from "./microsteps.js";
import { addressOf, byId, link, update } from "./widgets.js";

/** @import { Trigger, View } from "./api.js" */

const canvas = byId("diagram");
const zoom = /** @type {HTMLSelectElement} */ (byId("zoom"));
/** The version and path of the model that is drawn, and its parts. */
let drawn = "";
/** @type {View | undefined} */
let latestView;
/** @type {Explorer | undefined} */
let explorer;
/** @type {Map<string, Set<string>>} The states that the user has left folded, by the path of their chart. */
const foldedStates = new Map();
/** Counts the requests for diagrams, of which only the last one's answer is shown. */
let requests = 0;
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

/** @param {string} path @param {Set<string>} [folded] Without it, the states that the file folds are folded. */
async function fetchDiagram(path, folded) {
  const response = await request("diagram", path, undefined, folded ? { folded: [...folded].join("\n") } : {});
  return picture((await response.json()).svg);
}

/** @param {Element} diagram */
function put(diagram) {
  canvas.replaceChildren(diagram);
  prepare();
  explorer?.decorate();
}

/** Draws a model that has come into focus, or has changed. @param {string} path */
async function drawAfresh(path) {
  requests++;
  const diagram = await fetchDiagram(path, foldedStates.get(path));
  const shut = statesIn(diagram).filter((state) => state.matches(".folded"));
  const folded = foldedStates.get(path) ?? new Set(shut.map((state) => state.dataset.state ?? ""));
  const whole = shut.length > 0 ? await fetchDiagram(path, new Set()) : diagram;
  explorer = new Explorer(canvas, whole, folded, async () => {
    foldedStates.set(path, folded);
    const number = ++requests;
    // If the server is gone, the next request for the view says so.
    const refolded = await fetchDiagram(path, folded).catch(() => null);
    if (!refolded || number !== requests || !latestView) return;
    put(refolded);
    lightStates(latestView);
  });
  byId("explorer").replaceChildren(explorer.element);
  put(diagram);
}

/** @param {View} view */
export async function showDiagram(view) {
  const { path, coupled } = view.focus;
  const wanted = [view.version, path, coupled?.count, coupled?.parts.map((part) => part.path)].join(" ");
  latestView = view;
  if (drawn !== wanted) {
    await drawAfresh(path);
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
    const path = [focus.path, name].filter(Boolean).join(".");
    // An array opens at its first member, which need not be the one that it started with.
    const target = count ? focus.coupled?.parts.find((part) => part.path.startsWith(`${path}[`))?.path : path;
    if (count !== "0") shape.dataset.path = target ?? `${path}[0]`;
    shape.classList.toggle("active", busy.has(name));
    const busyPorts = busy.get(name) ?? [];
    for (const port of shape.querySelectorAll("[data-port]")) lightPort(port, busyPorts);
  }
}
