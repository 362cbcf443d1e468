// The latest records of the run.

import { html } from "../common/dom.js";
import { byId, commandButton, link, update } from "./widgets.js";

/** @import { TraceLine, View } from "./api.js" */

let shown = "";

/** @param {View} view @param {TraceLine} line */
function describe(view, { step, time, cycle, path, kind, text }) {
  const cells = [
    commandButton({ do: "goto", step }, { class: "quiet", title: "Go back to this cycle" }, String(time)),
    step === 1 ? "" : String(cycle),
    link(path, path || view.name),
    html("span", { class: `kind ${kind}` }, kind),
    text,
  ];
  return html("tr", { class: step > view.settled ? "fresh" : "" }, ...cells.map((cell) => html("td", {}, cell)));
}

/** @param {View} view */
export function showTrace(view) {
  const wanted = JSON.stringify([view.name, view.settled, view.trace]);
  if (shown === wanted) return;
  shown = wanted;
  const rows = view.trace.map((line) => describe(view, line));
  update(byId("records"), rows);
  byId("trace").scrollTop = byId("trace").scrollHeight;
}
