// Saving, running and opening files.

import { html } from "../common/dom.js";
import { addNearSelection } from "./building.js";
import { commitTyping } from "./fields.js";
import { notify } from "./notices.js";
import { pick } from "./picker.js";
import { askNow, attempt, command, listParts, open, session } from "./session.js";
import { sendText } from "./source.js";
import { partTools } from "./tools.js";

/** The kinds of model: the root's tag, the icon, the name, and what it is for. */
export const KINDS = [
  ["scxml", "chart", "Statechart", "States, and transitions on events and timers"],
  ["coupled", "coupled", "Coupled model", "Parts, connected from port to port"],
  ["activity", "fork", "Activity", "Actions that take time, with forks, joins and decisions"],
  ["atomic", "atomic", "Atomic model", "The DEVS tuple, as cases or as activities"],
];

/** Waits until the server has all that was typed. */
export function settle() {
  void sendText();
  return commitTyping();
}

export async function save() {
  await settle();
  await command({ do: "save" });
}

/** Opens the model in the debugger as it stands, saved or not. */
export async function run() {
  await settle();
  const answer = await attempt(() => askNow("debug", {}, {}));
  // The browser may not let a page open a tab so long after the click.
  if (answer && !window.open(answer.address, "evtick-debugger")) {
    notify(html("a", { href: answer.address, target: "evtick-debugger" }, "Open the debugger"));
  }
}

/** @param {string} name */
const withEnding = (name, ending = ".xml") => (/\.(sc)?xml$/i.test(name) ? name : name + ending);

export async function openFile() {
  /** @type {{ files: string[] } | undefined} */
  const answer = await attempt(() => askNow("files"));
  const options = (answer?.files ?? []).map((text) => ({ text, value: text }));
  const other = (/** @type {string} */ name) => ({
    text: withEnding(name),
    detail: "a new model",
    value: withEnding(name),
  });
  const file = await pick("Open a model of this folder, or name a new one…", options, { other });
  if (file) await open(file);
}

export async function otherPart() {
  const options = partTools().map((tool) => ({ text: tool.name, detail: tool.about, value: tool }));
  const tool = await pick("Add a part from the library or the folder…", options);
  if (tool) await addNearSelection(tool);
}

/** Starts a model in a file beside this one, and makes it a part. */
export async function newPart() {
  const kind = await pick(
    "What kind of model?",
    KINDS.map(([value, , text, detail]) => ({ text, detail, value })),
  );
  const other = (/** @type {string} */ name) => {
    const text = withEnding(name, kind === "scxml" ? ".scxml" : ".xml");
    return { text, detail: "a new file", value: text };
  };
  const src = kind && (await pick("Name its file…", [], { other }));
  if (!src || !(await command({ do: "create", kind, src }))) return;
  await attempt(listParts);
  await addNearSelection({ name: "Part", tag: "part", group: "", attributes: { src } });
}

/** Gives the user the text when the server cannot save it. */
export function download() {
  const href = URL.createObjectURL(
    new Blob([/** @type {HTMLTextAreaElement} */ (document.getElementById("xml")).value]),
  );
  html("a", { href, download: session.status.file.split("/").at(-1) }).click();
}
