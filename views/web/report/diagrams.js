// The diagram of each model, shaded by time in each state or by coverage.

import { fill, html, picture, svg } from "../common/dom.js";
import { Explorer } from "../diagram/explorer.js";
import { fold } from "./folding.js";
import { count, percent } from "./format.js";
import { titleOf } from "./records.js";
import { checkbox, hint, menu, section } from "./widgets.js";

/** @typedef {import("./records.js").Run} Run @typedef {import("./records.js").Model} Model */

const MOST_PARTS = 6;
/** Fitting shrinks a diagram no further than its text can be read. */
const LEAST_SCALE = 0.65;

/** The elements that have `data-NAME`, with its value. @param {Element} diagram @param {string} name */
function tagged(diagram, name) {
  const groups = /** @type {SVGGElement[]} */ ([...diagram.querySelectorAll(`[data-${name}]`)]);
  return groups.map((group) => /** @type {const} */ ([group, group.dataset[name] ?? ""]));
}

/** Writes on the top right corner of a node. @param {SVGGElement} node @param {string} text */
function badge(node, text) {
  const shape = /** @type {SVGGraphicsElement | null} */ (node.querySelector("rect.body, rect.container"));
  node.querySelector("title")?.append(`: ${text}`);
  if (!shape) return;
  const [box, width] = [shape.getBBox(), text.length * 6.6 + 8];
  const [x, y] = [box.x + box.width - width / 2 - 4, box.y - 8];
  const label = svg("text", { x: x + width / 2, y: y + 10.5, "text-anchor": "middle" }, text);
  // Last in the picture, so that no line crosses it.
  node.parentNode?.append(svg("g", { class: "badge" }, svg("rect", { x, y, width, height: 14, rx: 7 }), label));
}

/** @param {SVGGElement} node @param {number} share */
function shade(node, share) {
  node.style.setProperty("--share", `${100 * share}%`);
  node.classList.add("shaded");
  badge(node, percent(share));
}

/** The members that a part of a diagram stands for. @param {Run} run @param {number} parent @param {string} part */
function membersOf(run, parent, part) {
  return run.models.filter(
    (model) => model.parent === parent && (model.part === part || model.part.startsWith(`${part}[`)),
  );
}

/** @param {Element} diagram @param {Run} run @param {number} position */
function shadeTime(diagram, run, position) {
  const { figures } = run.models[position];
  const times = new Map(figures?.states);
  if (figures?.seconds)
    tagged(diagram, "state").forEach(([node, id]) => shade(node, (times.get(id) ?? 0) / figures.seconds));
  for (const [node, part] of tagged(diagram, "part")) {
    const shares = membersOf(run, position, part).flatMap((member) => member.node?.utilisation ?? []);
    if (shares.length > 0 && node.querySelector("rect.body"))
      shade(node, shares.reduce((a, b) => a + b) / shares.length);
  }
  if (run.models[position].activity) return "The share of the time that each action was busy.";
  if (!figures) return "";
  return figures.seconds ? "The share of the time in each state." : "No time has passed.";
}

/** @param {Element} diagram @param {Run} run @param {number} position */
function shadeCoverage(diagram, run, position) {
  const mark = (/** @type {SVGGElement} */ group, /** @type {number | undefined} */ times) => {
    if (times === undefined) return;
    group.classList.add(times > 0 ? "covered" : "missed");
    badge(group, `${times.toLocaleString("en")}×`);
  };
  for (const [node, part] of tagged(diagram, "part")) {
    const members = membersOf(run, position, part).flatMap((member) => member.node?.completed ?? []);
    if (members.length > 0 && node.querySelector("rect.body"))
      mark(
        node,
        members.reduce((a, b) => a + b),
      );
  }
  const coverage = run.coverage[run.models[position].coverage ?? -1];
  if (!coverage) return run.models[position].activity ? "How often each action was completed." : "";
  const [states, transitions] = [coverage.states, coverage.transitions].map((items, kind) => {
    const counts = new Map(items.map((item) => [item.id, item.count]));
    tagged(diagram, ["state", "transition"][kind]).forEach(([group, id]) => mark(group, counts.get(id)));
    return items.filter((item) => item.count > 0).length;
  });
  const covered = `${states} of ${count(coverage.states.length, "state")} and ${transitions} of ${count(coverage.transitions.length, "transition")}`;
  return `${covered} were exercised, over all instances. Any others are dashed.`;
}

/** Lets a part of a diagram be opened. @param {SVGGElement} node @param {(byKeyboard: boolean) => void} open */
function link(node, open) {
  node.setAttribute("tabindex", "0");
  node.setAttribute("role", "button");
  node.addEventListener("click", () => open(false));
  node.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    open(true);
  });
}

/** @param {Model} model */
function labelOf(model) {
  return model.path ? `${model.path} : ${model.name}` : model.name;
}

/** @param {Run} run */
export function diagramsSection(run) {
  const drawn = run.models.filter((model) => typeof model.diagram === "number");
  if (drawn.length === 0) return null;
  let [current, shading] = [drawn[0], 0];
  const gallery = html("div", { class: "gallery fitted" });
  /** @type {Map<Model, Set<string>>} */
  const foldedStates = new Map();
  const add = (/** @type {Model} */ model) => {
    const [source, position, caption] = [run.diagrams[model.diagram ?? 0], run.models.indexOf(model), hint()];
    const [canvas, folded] = [html("div", { class: "scroll diagram" }), foldedStates.get(model) ?? new Set()];
    foldedStates.set(model, folded);
    const draw = () => {
      const diagram = /** @type {SVGSVGElement} */ (/** @type {Element} */ (picture(source)));
      fill(canvas, diagram);
      fold(diagram, folded);
      diagram.setAttribute("role", "group");
      diagram.style.minWidth = `${LEAST_SCALE * parseFloat(diagram.getAttribute("width") ?? "0")}px`;
      const meaning = [shadeTime, shadeCoverage][shading](diagram, run, position);
      fill(caption, model.path && html("strong", {}, `${model.path}: `), meaning);
      for (const [node, name] of tagged(diagram, "part")) {
        const [part] = membersOf(run, position, name);
        if (drawn.includes(part)) link(node, (byKeyboard) => show(part, byKeyboard));
      }
      explorer.decorate();
    };
    const explorer = new Explorer(canvas, picture(source), folded, draw);
    gallery.append(html("figure", { "aria-label": titleOf(model) }, explorer.element, canvas, caption));
    draw();
  };
  const show = (model = current, movesFocus = false) => {
    current = model;
    models.select.selectedIndex = drawn.indexOf(model);
    up.disabled = !drawn.includes(run.models[model.parent ?? -1]);
    // States are what is shaded, so the first part of each kind is shown with the model that holds it.
    const parts = drawn.filter((part) => part.totals && run.models[part.parent ?? -1] === model);
    const kinds = parts.filter((part) => parts.find((other) => other.diagram === part.diagram) === part);
    fill(gallery);
    [model, ...kinds.slice(0, MOST_PARTS)].forEach(add);
    if (movesFocus) models.select.focus();
  };
  const models = menu("Model", drawn.map(labelOf), (position) => show(drawn[position]));
  const up = html("button", { onclick: () => show(run.models[current.parent ?? 0]) }, "Up");
  const shadings = menu("Shade by", ["time in state", "coverage"], (position) => {
    shading = position;
    show();
  });
  const fit = checkbox("Fit to the page", true, (checked) => gallery.classList.toggle("fitted", checked));
  // Badges are placed by measuring, which works only once the section is in the page.
  queueMicrotask(show);
  const toolbar = html("div", { class: "toolbar" }, drawn.length > 1 && [models.element, up], shadings.element, fit);
  return section("Diagrams", toolbar, gallery);
}
