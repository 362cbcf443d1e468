// The bars around the diagram: the way to this model, the buttons, and what stands in the way of saving.

import { fill, html } from "../common/dom.js";
import { commands, isAvailable, spelled } from "./commands.js";
import { KINDS, download } from "./files.js";
import { icon } from "./icons.js";
import { morph } from "./morph.js";
import { byId, worded } from "./notices.js";
import { isScope } from "./outline.js";
import { command, enter, notation, on, open, session } from "./session.js";
import { inTurn } from "./turns.js";
import { onMove, viewport } from "./viewport.js";

/** @type {NodeListOf<HTMLButtonElement>} */
const buttons = document.querySelectorAll("button[data-command]");

/** @param {HTMLElement} button */
const commandOf = (button) => commands().find(({ id }) => id === button.dataset.command);

/** @type {(text: string, id: string, act: () => unknown) => HTMLElement} */
const button = (text, id, act) => html("button", { "data-id": id, onclick: () => act() }, text);

function showCrumbs() {
  const { trail, status, scope } = session;
  const files = trail.map((file, index) =>
    button(file, trail.slice(0, index + 1).join("\n"), () => open(file, trail.slice(0, index))),
  );
  const scopes = (scope?.lineage().filter((item) => isScope(item) || !item.parent) ?? []).reverse().map((item) => {
    const name = item.written.name ?? item.parent?.title ?? "";
    return button(item.parent ? name : status.file, String(item.key), () => enter(item));
  });
  morph(byId("crumbs"), files, scopes.length > 0 ? scopes : button(status.file, "", () => {}));
}

function showStatus() {
  const { status, isConnected } = session;
  const count = status.unsaved.length;
  document.title = `${count > 0 ? "• " : ""}${status.file} – evtick`;
  const others = status.unsaved.filter((file) => file !== status.file).length;
  const words = status.isReadOnly
    ? "Read only"
    : count === 0
      ? "Saved"
      : others > 0
        ? `${count} unsaved ${count > 1 ? "files" : "file"}`
        : "Unsaved";
  fill(byId("saved"), (count > 0 || session.text !== "") && words).setAttribute("title", status.unsaved.join("\n"));
  byId("saved").classList.toggle("warning", count > 0);
  for (const each of buttons) {
    const found = commandOf(each);
    each.disabled = !found || !isAvailable(found);
  }
  const lost = [
    html("span", {}, "The editor has stopped. What was not saved is still in this page."),
    button("Download the XML", "download", download),
  ];
  const conflict = [
    html("span", {}, worded(`\`${status.file}\` has changed on disk, and saving will not overwrite that.`)),
    button("Load it from disk", "revert", () => command({ do: "revert" })),
    button("Save mine as a copy, then load it", "copy", () => command({ do: "save-copy" })),
  ];
  morph(byId("banner"), !isConnected ? lost : status.isInConflict ? conflict : []);
}

const HINTS = {
  chart: "Double-click to add a state, or press S. Drag from a dot beside a state to draw a transition.",
  coupled: "Drag parts in from the left, or press P. Drag from port to port to couple them.",
  activity: "Drag nodes in from the left, or press A for an action. Drag from a dot beside a node to draw a flow.",
  function: "Drag nodes in from the left. They run in the order added, until you draw a flow.",
  atomic: "",
  other: "evtick edits this kind of model as XML only.",
};

function showWelcome() {
  const { text, scene, problem, status } = session;
  const isEmpty = text.trim() === "" && !status.isReadOnly;
  const choices = KINDS.map(([kind, picture, name, about]) => {
    const onclick = () => (byId("canvas").focus(), command({ do: "start", kind }));
    return html(
      "button",
      { "data-id": kind, onclick },
      icon(picture),
      html("strong", {}, name),
      html("span", {}, about),
    );
  });
  const wasHidden = byId("welcome").hidden;
  byId("welcome").hidden = !isEmpty;
  morph(byId("welcome"), html("h1", {}, "Start a model"), html("div", {}, choices));
  if (isEmpty && wasHidden && document.activeElement !== byId("xml")) byId("welcome").querySelector("button")?.focus();
  const hint = scene.boxes.length === 0 && !isEmpty && !(scene.svg && notation() === "other") && HINTS[notation()];
  fill(byId("hint"), problem ? "The diagram waits until the XML is well-formed again." : hint);
  document.body.dataset.notation = notation();
}

/** Lets the user drag the line between the diagram and the side panel. */
function startDivider() {
  const divider = byId("divider");
  const setWidth = (/** @type {number} */ width) => (byId("side").style.width = `${width}px`);
  divider.addEventListener("pointerdown", (event) => divider.setPointerCapture(event.pointerId));
  divider.addEventListener(
    "pointermove",
    (event) => divider.hasPointerCapture(event.pointerId) && setWidth(innerWidth - event.clientX),
  );
  divider.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowLeft" && event.key !== "ArrowRight") return;
    event.preventDefault();
    setWidth(byId("side").offsetWidth + (event.key === "ArrowLeft" ? 40 : -40));
  });
}

export function startToolbar() {
  for (const each of buttons) {
    const { name = "", keys = [] } = commandOf(each) ?? {};
    if (!each.hasAttribute("data-plain")) each.prepend(icon(each.dataset.command ?? ""));
    each.title = keys.length > 0 ? `${name} (${spelled(keys[0])})` : name;
    each.setAttribute("aria-label", name);
    each.addEventListener("click", (event) => {
      if (event.detail > 0) byId("canvas").focus();
      inTurn(() => commandOf(each)?.run([0, 0]));
    });
  }
  on(["status", "document"], showStatus);
  on(["document"], showCrumbs);
  on(["document"], showWelcome);
  onMove(() => (byId("zoom").textContent = `${Math.round(viewport.zoom * 100)}%`));
  startDivider();
}
