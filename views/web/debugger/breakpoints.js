// The list of breakpoints, and the ways to add one.

import { html } from "../common/dom.js";
import { showRefusal } from "./problems.js";
import { byId, commandButton, field, onSubmit, removable, update } from "./widgets.js";

/** @import { Obey, Trigger, View } from "./api.js" */

/** @param {Trigger} trigger */
function describe(trigger) {
  if (trigger.on === "condition") return `when ${trigger.code}`;
  return `${trigger.path || "the model"} ${trigger.on === "state" ? "enters" : "uses port"} ${trigger.name}`;
}

/** @param {View} view @param {Trigger} trigger */
export const isSet = (view, trigger) => view.breakpoints.some((other) => describe(other) === describe(trigger));

/** @param {Obey} obey */
export function wireBreakpoints(obey) {
  const condition = field("condition");
  onSubmit("add-condition", async () => {
    const problem = await obey({ do: "break", trigger: { on: "condition", code: condition.value }, set: true });
    showRefusal("condition-error", problem);
    if (!problem) condition.value = "";
  });
}

/** @param {View} view @param {"state" | "port"} on @param {string[]} names */
function switches(view, on, names) {
  const buttons = [...new Set(names)].map((name) => {
    const trigger = { on, path: view.focus.path, name };
    const set = !isSet(view, trigger);
    const attributes = { class: "chip", "aria-pressed": String(!set), title: `Pause when ${describe(trigger)}` };
    return commandButton({ do: "break", trigger, set }, attributes, name);
  });
  const label = html("span", { class: "faint" }, on === "state" ? "States" : "Ports");
  return names.length > 0 ? [html("div", { class: "chips" }, label, ...buttons)] : [];
}

/** @param {View} view */
export function showBreakpoints(view) {
  const { path, states, inputs, outputs, coupled } = view.focus;
  // Of a coupled model's ports, only the root's outputs have records.
  const ports = (!coupled ? [...inputs, ...outputs] : path === "" ? outputs : []).map((port) => port.name);
  const items = view.breakpoints.map((trigger) => removable(describe(trigger), { do: "break", trigger, set: false }));
  update(byId("breakpoints"), items);
  update(byId("triggers"), [...switches(view, "state", states), ...switches(view, "port", ports)]);
}
