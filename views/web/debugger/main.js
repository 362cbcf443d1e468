// Keeps the page up to date with the run, which lives in the server.

import { html } from "../common/dom.js";
import { Refusal, request } from "./api.js";
import { showBreakpoints, wireBreakpoints } from "./breakpoints.js";
import { showDiagram, wireDiagram } from "./diagram.js";
import { showInputs, wireInputs } from "./inputs.js";
import { showInspector } from "./inspector.js";
import { wireKeyboard } from "./keyboard.js";
import { followMicrosteps, showMicrosteps, wireMicrosteps } from "./microsteps.js";
import { showProblems } from "./problems.js";
import { showToolbar, wireToolbar } from "./toolbar.js";
import { showTrace } from "./trace.js";
import { byId } from "./widgets.js";

/** @import { Command, Problem, View } from "./api.js" */

const MOVING_INTERVAL_MS = 40;
const RESTING_INTERVAL_MS = 300;
const GONE = { isError: true, message: "The debugger does not answer.", help: "Is `evtick serve` still running?" };

/** @type {View | undefined} */
let view;
/** @type {Problem | null} Why the latest use of the toolbar or of a button did nothing. */
let complaint = null;
/** @type {Promise<unknown>} Requests go one at a time, so that commands and views keep their order. */
let queue = Promise.resolve();
/** @type {Command | undefined} */
let latestCommand;
let timer = 0;

/** @param {unknown} error @returns {Problem} */
const problemOf = (error) => (error instanceof Refusal ? error.problem : GONE);

function focusedPath() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return "";
  }
}

/** @param {Command} [command] */
async function exchange(command) {
  // A drag along the time axis asks for many times, and only the last matters.
  if (command?.do === "seek" && latestCommand?.do === "seek" && command !== latestCommand) return null;
  clearTimeout(timer);
  try {
    /** @type {View} */
    const fresh = await (await request(command ? "command" : "view", focusedPath(), command)).json();
    view = fresh;
    followMicrosteps(fresh);
    await showDiagram(fresh);
    for (const show of [showToolbar, showMicrosteps, showInspector, showInputs, showBreakpoints, showTrace])
      show(fresh);
    showProblems(fresh, complaint);
    return null;
  } catch (error) {
    if (!command) showProblems(view, problemOf(error));
    return problemOf(error);
  } finally {
    timer = window.setTimeout(obey, view?.isPlaying || view?.isSeeking ? MOVING_INTERVAL_MS : RESTING_INTERVAL_MS);
  }
}

/**
 * Sends a command, or just asks for the view. Gives the reason if that fails.
 * @param {Command} [command]
 */
function obey(command) {
  latestCommand = command ?? latestCommand;
  const done = queue.then(() => exchange(command));
  queue = done;
  return done;
}

/** @param {Problem | null} problem */
function complain(problem) {
  complaint = problem;
  showProblems(view, problem);
  return problem;
}

/** @param {Command} command */
const obeyOrComplain = (command) => obey(command).then(complain);

async function saveLog() {
  const href = URL.createObjectURL(await (await request("log")).blob());
  html("a", { href, download: `${view?.name ?? "run"}.evlog` }).click();
  URL.revokeObjectURL(href);
}

addEventListener("click", ({ target, detail }) => {
  // After a click with the mouse, the space bar should play, not press that button again.
  if (detail > 0 && target instanceof Element) target.closest("button")?.blur();
  const command = target instanceof Element && target.closest("[data-command]")?.getAttribute("data-command");
  if (command) obeyOrComplain(JSON.parse(command));
});
addEventListener("hashchange", () => obey());
byId("save").addEventListener("click", () => saveLog().catch((error) => complain(problemOf(error))));
wireToolbar(obeyOrComplain);
wireInputs(obey);
wireBreakpoints(obey);
wireDiagram();
wireMicrosteps(obey);
wireKeyboard();
obey();
