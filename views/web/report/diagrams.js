// The diagram of each model, shaded by time in each state or by coverage.

import { fill, html, picture, svg } from "../common/dom.js";
import { count, percent } from "./format.js";
import { titleOf } from "./records.js";
import { checkbox, hint, menu, section } from "./widgets.js";

/** @typedef {import("./records.js").Run} Run @typedef {import("./records.js").Model} Model */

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
  const [x, y] = [box.x + box.width - width + 3, box.y - 8];
  const label = svg("text", { x: x + width / 2, y: y + 10.5, "text-anchor": "middle" }, text);
  node.append(svg("g", { class: "badge" }, svg("rect", { x, y, width, height: 14, rx: 7 }), label));
}

/** @param {SVGGElement} node @param {number} share */
function shade(node, share) {
  node.style.setProperty("--share", `${100 * share}%`);
  node.classList.add("shaded");
  badge(node, percent(share));
}

/** The members that a part of a diagram stands for. @param {Run} run @param {number} parent @param {string} part */
function membersOf(run, parent, part) {
  return run.models.filter((model) => model.parent === parent && (model.part === part || model.part.startsWith(`${part}[`)));
}

/** @param {Element} diagram @param {Run} run @param {number} position */
function shadeTime(diagram, run, position) {
  const { figures } = run.models[position];
  const times = new Map(figures?.states);
  if (figures?.seconds) tagged(diagram, "state").forEach(([node, id]) => shade(node, (times.get(id) ?? 0) / figures.seconds));
  for (const [node, part] of tagged(diagram, "part")) {
    const shares = membersOf(run, position, part).flatMap((member) => member.node?.utilisation ?? []);
    if (shares.length > 0 && node.querySelector("rect.body")) shade(node, shares.reduce((a, b) => a + b) / shares.length);
  }
  if (run.models[position].activity) return "An action is shaded by the share of the time for which it was busy.";
  if (!figures) return "";
  return figures.seconds ? "A state is shaded by the share of the time that was spent in it." : "No time has passed.";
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
    if (members.length > 0 && node.querySelector("rect.body")) mark(node, members.reduce((a, b) => a + b));
  }
  const coverage = run.coverage[run.models[position].coverage ?? -1];
  if (!coverage) return run.models[position].activity ? "An action shows how often it was completed." : "";
  const [states, transitions] = [coverage.states, coverage.transitions].map((items, kind) => {
    const counts = new Map(items.map((item) => [item.id, item.count]));
    tagged(diagram, ["state", "transition"][kind]).forEach(([group, id]) => mark(group, counts.get(id)));
    return items.filter((item) => item.count > 0).length;
  });
  const covered = `${states} of ${count(coverage.states.length, "state")} and ${transitions} of ${count(coverage.transitions.length, "transition")}`;
  return `${covered} were exercised, over all instances. The others are dashed.`;
}

/** @param {Run} run */
export function diagramsSection(run) {
  const drawn = run.models.filter((model) => typeof model.diagram === "number");
  if (drawn.length === 0) return null;
  let [model, shading] = [drawn[0], 0];
  const [frame, caption] = [html("div", { class: "scroll diagram fitted" }), hint()];
  const show = (chosen = model) => {
    model = chosen;
    const [diagram, position] = [picture(run.diagrams[model.diagram ?? 0]), run.models.indexOf(model)];
    fill(frame, diagram);
    models.select.selectedIndex = drawn.indexOf(model);
    up.disabled = !drawn.includes(run.models[model.parent ?? -1]);
    const meaning = [shadeTime, shadeCoverage][shading](diagram, run, position);
    const doors = tagged(diagram, "part").filter(([node, part]) => link(node, membersOf(run, position, part)[0]));
    fill(caption, meaning, doors.length > 0 && " Open a part to see its own diagram, shaded.");
  };
  const link = (/** @type {SVGGElement} */ node, /** @type {Model} */ part) => {
    if (!drawn.includes(part)) return false;
    Object.entries({ tabindex: "0", role: "button" }).forEach(([name, value]) => node.setAttribute(name, value));
    node.addEventListener("click", () => show(part));
    node.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      show(part);
      up.focus();
    });
    return true;
  };
  const models = menu("Model", drawn.map((model) => (model.path ? `${model.path} : ${model.name}` : model.name)), (at) => show(drawn[at]));
  const up = html("button", { onclick: () => show(run.models[model.parent ?? 0]), title: `Towards ${titleOf(run.models[0])}` }, "Up");
  const shadings = menu("Shade by", ["time in state", "coverage"], (at) => {
    shading = at;
    show();
  });
  const fit = checkbox("Fit to the page", true, (checked) => frame.classList.toggle("fitted", checked));
  // Badges are placed by measuring, which works only once the section is in the page.
  queueMicrotask(show);
  return section("Diagrams", html("div", { class: "toolbar" }, drawn.length > 1 && [models.element, up], shadings.element, fit), frame, caption);
}
