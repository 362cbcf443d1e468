// Errors and warnings.

import { html } from "../common/dom.js";
import { byId, update } from "./widgets.js";

/** @import { Problem, View } from "./api.js" */

/** @param {Problem} problem */
function describe({ isError, message, place, line, occasion, help }) {
  return html(
    "div",
    { class: `problem ${isError ? "error" : "warning"}` },
    html("div", {}, place ? `${place}: ` : "", html("strong", {}, message), occasion ? ` (${occasion})` : ""),
    line ? html("code", {}, line) : "",
    help ? html("div", {}, help) : "",
  );
}

/**
 * Shows why what was typed in a form was refused, or nothing.
 * @param {string} id
 * @param {Problem | null} problem
 */
export function showRefusal(id, problem) {
  update(byId(id), problem ? [describe({ isError: true, message: problem.message, help: problem.help })] : []);
}

/**
 * @param {View | undefined} view
 * @param {Problem | null} own A problem of the page's own.
 */
export function showProblems(view, own) {
  const { refusal = [], warnings = [], error = null } = view ?? {};
  const shown = [own, error].flatMap((problem) => (problem ? [describe(problem)] : []));
  if (refusal.length > 0) {
    const message = "The saved files cannot be loaded. This is still the last good model.";
    shown.push(describe({ isError: true, message }), ...refusal.map(describe));
  }
  update(byId("errors"), shown);
  byId("warnings").hidden = warnings.length === 0;
  update(byId("warning-count"), [new Text(warnings.length === 1 ? "1 warning" : `${warnings.length} warnings`)]);
  update(byId("warning-list"), warnings.map(describe));
}
