// The palette. A click adds beside the selection, and a drag adds at the drop.

import { html } from "../common/dom.js";
import { addAt, addNearSelection, holderAt } from "./building.js";
import { outline, preview } from "./canvas.js";
import { aboutTag } from "./fields.js";
import { newPart, otherPart } from "./files.js";
import { grown } from "./geometry.js";
import { canEdit } from "./handles.js";
import { icon } from "./icons.js";
import { morph } from "./morph.js";
import { byId } from "./notices.js";
import { notation, on, session } from "./session.js";
import { tools } from "./tools.js";
import { inTurn } from "./turns.js";
import { pointOf } from "./viewport.js";

/** @import { Tool } from "./tools.js" */

/** @param {PointerEvent} event */
const isOverCanvas = ({ clientX, clientY }) => byId("canvas").contains(document.elementFromPoint(clientX, clientY));

/** @param {Tool} tool */
function button(tool) {
  let isHeld = false;
  const onpointermove = (/** @type {PointerEvent} */ event) => {
    if (!isHeld || !isOverCanvas(event)) return isHeld && preview();
    const [x, y] = pointOf(event);
    const holder = holderAt([x, y], [tool.tag]);
    preview(
      outline({ x: x - 40, y: y - 20, width: 80, height: 40 }, "lasso"),
      holder && outline(grown(holder.frame, 3), "target"),
    );
  };
  let isDropped = false;
  const onpointerup = (/** @type {PointerEvent} */ event) => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    isDropped =
      isHeld && !(event.clientX >= left && event.clientX <= right && event.clientY >= top && event.clientY <= bottom);
    isHeld = false;
    preview();
    if (!isDropped || !isOverCanvas(event)) return;
    byId("canvas").focus();
    inTurn(() => addAt(tool, pointOf(event)));
  };
  const onclick = (/** @type {MouseEvent} */ event) => {
    if (isDropped && event.detail > 0) return;
    byId("canvas").focus();
    inTurn(() => addNearSelection(tool, event.shiftKey));
  };
  const onpointerdown = (/** @type {PointerEvent} */ event) => {
    isHeld = event.button === 0;
    element.setPointerCapture(event.pointerId);
  };
  const title = [tool.attributes?.src, tool.about ?? aboutTag(tool.tag, notation())].filter(Boolean).join("\n");
  const element = html(
    "button",
    {
      "data-id": `${tool.group} ${tool.name}`,
      title,
      "aria-label": tool.name,
      onclick,
      onpointerdown,
      onpointermove,
      onpointerup,
    },
    icon(tool.icon ?? tool.tag),
    html("span", {}, tool.name),
    tool.key && html("kbd", {}, tool.key.toUpperCase()),
  );
  return element;
}

function show() {
  const groups = Map.groupBy(canEdit() || session.problem ? tools() : [], (tool) => tool.group);
  const library = groups.get("Library");
  if (library) {
    groups.delete("Library");
    groups.set("Folder", groups.get("Folder") ?? []).set("Library", library);
  }
  /** @type {(name: string, text: string, act: () => unknown) => HTMLElement} */
  const asking = (name, text, act) =>
    html("button", { "data-id": name, class: "asks", onclick: () => act() }, icon(name), html("span", {}, text));
  const sections = [...groups].map(([name, members]) => {
    const more =
      name === "Folder" ? [asking("search", "Other…", otherPart), asking("plus", "New model…", newPart)] : [];
    return html("section", { "data-id": name }, html("h3", {}, name), members.map(button), more);
  });
  byId("palette").hidden = sections.length === 0;
  morph(byId("palette"), html("fieldset", { disabled: !canEdit() }, sections));
}

export const startPalette = () => on(["document"], show);
