// The keys that work anywhere outside a text field.

import { changeZoom } from "./diagram.js";
import { changeSpeed } from "./toolbar.js";
import { byId } from "./widgets.js";

/** @param {string} id */
const press = (id) => () => byId(id).click();

/** @param {string} id */
const focus = (id) => () => byId(id).focus();

/** @type {Record<string, () => void>} */
const KEYS = {
  " ": press("play"),
  ArrowRight: press("forward-cycle"),
  ArrowLeft: press("back-cycle"),
  "Shift+ArrowRight": press("forward-instant"),
  "Shift+ArrowLeft": press("back-instant"),
  ".": press("forward-microstep"),
  ",": press("back-microstep"),
  Home: press("restart"),
  "+": () => changeSpeed(1),
  "=": () => changeSpeed(1),
  "-": () => changeSpeed(-1),
  u: () => [...byId("crumbs").querySelectorAll("a")].at(-2)?.click(),
  z: changeZoom,
  "/": () => byId("explorer").querySelector("input")?.focus(),
  s: press("save"),
  t: focus("time"),
  i: focus("port"),
  b: focus("condition"),
};

export function wireKeyboard() {
  addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || !(target instanceof Element)) return;
    if (key === "Escape" && target instanceof HTMLElement) target.blur();
    if (
      target.matches("input:not([type]), [type=search]") ||
      (key === " " && target.matches("button, summary, select"))
    )
      return;
    const act = KEYS[event.shiftKey && key.length > 1 ? `Shift+${key}` : key.toLowerCase()] ?? KEYS[key];
    if (!act) return;
    event.preventDefault();
    act();
  });
}
