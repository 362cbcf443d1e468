// Shows the diagram that evtick drew, with the selection, the handles and the findings over it.

import { fill, picture, svg } from "../common/dom.js";
import { centre, grown } from "./geometry.js";
import { handles } from "./handles.js";
import { byId } from "./notices.js";
import { notation, on, session } from "./session.js";
import { fit, onMove, setViewport, viewport } from "./viewport.js";

/**
 * @import { Frame, Point } from "./api.js"
 * @import { Item } from "./outline.js"
 * @import { Box, Wire } from "./scene.js"
 */

const drawing = byId("drawing");
/** @type {Box | undefined} */
let hovered;
/** @type {Map<string, Element>} */
let groups = new Map();

export const hoveredBox = () => hovered;

/** @param {Box | undefined} box */
export function hover(box) {
  if (box === hovered) return;
  hovered = box;
  showHandles();
}

/** @param {Box | Wire} drawn */
export const groupOf = (drawn) => groups.get(`${"frame" in drawn ? "node" : "edge"} ${drawn.index}`);

/** @type {(frame: Frame, kind: string) => SVGElement} */
export const outline = (frame, kind) => svg("rect", { class: kind, ...frame, rx: 5 });

/**
 * Shows what a drag would do. Without arguments, it clears that.
 * @param {...(Element | undefined | null | false)} shapes
 */
export const preview = (...shapes) => void fill(byId("preview"), shapes);

function showDiagram() {
  const { scene, scope } = session;
  const source = scene.svg && notation() !== "atomic" ? picture(scene.svg) : svg("svg");
  for (const layer of [drawing, byId("carried")]) {
    for (const name of ["font-family", "font-size"]) layer.setAttribute(name, source.getAttribute(name) ?? "");
  }
  fill(byId("carried"));
  fill(drawing, [...source.children]);
  groups = new Map();
  for (const group of drawing.querySelectorAll("[data-node], [data-edge]")) {
    const kind = group.hasAttribute("data-node") ? "node" : "edge";
    groups.set(`${kind} ${group.getAttribute(`data-${kind}`)}`, group);
  }
  hovered = undefined;
  preview();
  byId("canvas").classList.toggle("stale", session.problem !== null);
  byId("canvas").setAttribute("aria-label", `Diagram of ${scope?.title ?? "nothing"}`);
  if (viewport.isFitted) fitAll();
}

export function fitAll() {
  const { boxes, bounds } = session.scene;
  fit(boxes.length > 0 || notation() === "other" ? bounds : { ...bounds, width: 0 });
}

/**
 * Gives a class to what is drawn for these elements, and to nothing else.
 * @param {string} name
 * @param {Item[]} items
 */
function mark(name, items) {
  const ids = new Set(items.map((item) => String(item.id)));
  for (const group of drawing.querySelectorAll("[data-element]")) {
    group.classList.toggle(name, ids.has(group.getAttribute("data-element") ?? ""));
  }
}

function showSelection() {
  const { scene, selection } = session;
  mark("selected", selection);
  fill(
    byId("halos"),
    scene.boxesOf(selection).map((box) => outline(grown(box.frame, 3), "halo")),
  );
  showHandles();
  byId("announcer").textContent =
    selection.length > 3 ? `${selection.length} selected` : selection.map(describe).join(", ");
}

/**
 * An element in a few words.
 * @param {Item} item
 */
export function describe(item) {
  const { from, to, target, event, cond, "ev:after": after } = item.attributes;
  if (item.role !== "edge") return item.title;
  if (item.word !== "transition") return `${from ?? "?"} → ${to ?? "?"}`;
  const trigger = [event, after && `after(${after})`, cond && `[${cond}]`].filter(Boolean).join(" ");
  return `${trigger || "at once"}${target ? ` → ${target}` : ""}`;
}

function showHandles() {
  const size = 1 / viewport.zoom;
  const shapes = handles(hovered).map(({ kind, at: [x, y] }) =>
    kind === "resize"
      ? svg("rect", { class: `handle ${kind}`, ...grown({ x, y, width: 0, height: 0 }, 3.5 * size) })
      : svg("circle", { class: `handle ${kind}`, cx: x, cy: y, r: 5 * size }),
  );
  fill(byId("handles"), shapes);
}

/** @type {(item: Item) => Point} */
function badgePlace(item) {
  const box = session.scene.boxOf(item);
  if (box) return [box.frame.x + (box.isBox ? 14 : -4), box.frame.y - (box.isBox ? 2 : 4)];
  const [{ label, points }] = session.scene.wiresOf(item);
  if (label.width > 0 && label.height > 0) return [label.x - 9, centre(label)[1]];
  const [[x, y], [nextX, nextY] = [x, y]] = points.slice(Math.max(0, Math.floor(points.length / 2) - 1));
  return [(x + nextX) / 2, (y + nextY) / 2];
}

function showFindings() {
  const { findings, scene } = session;
  const partIn = (/** @type {string | null} */ file) =>
    scene.boxes.find(({ item }) => file && item?.written.interface?.file === file);
  const found = findings.filter(({ item, severity }) => !item?.isGone && severity !== "note");
  const byItem = Map.groupBy(found, ({ item, file }) => (item ? scene.shownFor(item) : partIn(file)?.item));
  const size = Math.max(1, 0.9 / viewport.zoom);
  const badges = [...byItem].flatMap(([item, findings]) => {
    if (!item) return [];
    const tone = findings.some(({ severity }) => severity === "error") ? "error" : "warning";
    return svg(
      "g",
      { class: `badge ${tone}`, transform: `translate(${badgePlace(item)}) scale(${size})`, "data-about": item.id },
      svg("title", {}, findings.map(({ message }) => message).join("\n")),
      svg("circle", { r: 7 }),
      svg("path", { d: "M0 -3.5V0.5M0 3.4V3.5" }),
    );
  });
  fill(byId("badges"), badges);
}

export function startCanvas() {
  /** @type {Map<string, typeof viewport>} */
  const left = new Map();
  let shown = "";
  on(["view"], () => {
    left.set(shown, { ...viewport });
    shown = `${session.status.file} ${session.scope?.id}`;
    setViewport(left.get(shown) ?? { isFitted: true });
  });
  on(["document"], showDiagram);
  on(["selection"], showSelection);
  on(["findings"], showFindings);
  let zoom = viewport.zoom;
  onMove(() => {
    if (zoom === viewport.zoom) return;
    zoom = viewport.zoom;
    showHandles();
    showFindings();
  });
  new ResizeObserver(() => viewport.isFitted && fitAll()).observe(byId("canvas"));
}
