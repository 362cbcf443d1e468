// What the page knows of the open file. The server holds the text and its history, so closing the page loses nothing.

import { Unreachable, request } from "./api.js";
import { complain, notify } from "./notices.js";
import { follow, isScope, notationOf, scopeOf } from "./outline.js";
import { Scene } from "./scene.js";
import { enqueue, isBusy } from "./turns.js";

/**
 * @import { Answer, Choice, Finding, Kind, Status } from "./api.js"
 * @import { Item } from "./outline.js"
 * @typedef {"status" | "document" | "view" | "selection" | "findings"} Topic `view` is a change of file or scope.
 * @typedef {{ do: string } & Record<string, unknown>} Action Elements in it are items.
 */

export const session = {
  /** @type {Status} */
  status: { file: "", version: 0, unsaved: [], isReadOnly: false, isInConflict: false, canUndo: false, canRedo: false },
  isConnected: true,
  text: "",
  /** @type {string | null} Why the text is not well-formed. The items and the scene are then the last that were. */
  problem: null,
  /** @type {Item[]} */
  items: [],
  /** @type {Item | null} The model or activity that is shown. */
  scope: null,
  scene: new Scene({ svg: null }, []),
  /** @type {Item[]} */
  selection: [],
  /** @type {(Finding & { item: Item | null })[]} */
  findings: [],
  /** @type {string[]} The files through which the user came to this one. */
  trail: [],
  /** @type {Map<string | null, Kind>} */
  vocabulary: new Map(),
  /** @type {Choice[]} The models that could be a part. */
  parts: [],
};

export const notation = () => notationOf(session.scope);

/** @type {[Topic[], () => void][]} */
const listeners = [];

/** @type {(topics: Topic[], listener: () => void) => void} */
export const on = (topics, listener) => void listeners.push([topics, listener]);

/** @param {...Topic} changed */
function announce(...changed) {
  for (const [topics, listener] of listeners) if (topics.some((topic) => changed.includes(topic))) listener();
}

/** @param {Item[]} items */
export function select(items) {
  session.selection = [...new Set(items)];
  announce("selection");
}

/** @type {(route: string, query?: Record<string, string | number>, command?: object) => Promise<any>} */
export const askNow = (route, query, command) => request(route, { file: session.status.file, ...query }, command);

/**
 * Runs a task in its turn. If it fails, the user is told and the result is undefined.
 * @template T
 * @param {() => Promise<T>} task
 */
export function attempt(task) {
  return enqueue(() => task().catch((error) => void complain(error)));
}

async function draw() {
  const { scope, items, problem } = session;
  if (problem && scope) return;
  session.scene = new Scene(scope ? await askNow("diagram", { scope: scope.id }) : { svg: null }, items);
}

let isChecking = false;

/** Checking may be slow, so edits do not wait for it. */
async function check() {
  if (isChecking) return;
  isChecking = true;
  const { items } = session;
  const { file, version } = session.status;
  /** @type {{ version: number, findings: Finding[] } | undefined} */
  const answer = await askNow("findings").catch(() => undefined);
  isChecking = false;
  if (file !== session.status.file || version !== session.status.version) return check();
  if (answer?.version !== version) return;
  const itemOf = (/** @type {Finding} */ { element }) => (element === null || session.problem ? null : items[element]);
  // A model that has only been started has nothing wrong with it but that.
  const findings = session.problem || items.length > 1 ? answer.findings : [];
  session.findings = findings.map((finding) => ({ ...finding, item: itemOf(finding) }));
  announce("findings");
}

/** @param {Answer} answer */
async function take({ status, content, selected, note }) {
  const [isAnotherFile, scope] = [status.file !== session.status.file, session.scope];
  Object.assign(session, { status, isConnected: true });
  // Following them into nothing marks the old file's items as gone, so that no late edit names one.
  if (isAnotherFile) Object.assign(session, { items: follow(session.items, []), scope: null, findings: [] });
  if (note) notify(note);
  if (!content) return announce("status");
  const around = session.scope?.lineage() ?? [];
  session.text = content.text;
  session.problem = content.text.trim() ? content.outline.problem : null;
  if (!session.problem) session.items = follow(session.items, content.outline.elements);
  session.scope = around.find((item) => !item.isGone && isScope(item)) ?? session.items[0] ?? null;
  const kept = isAnotherFile ? [] : session.selection.filter((item) => !item.isGone);
  session.selection = selected?.length ? selected.map((id) => session.items[id]) : kept;
  await draw();
  if (isAnotherFile || scope !== session.scope) announce("view");
  announce("status", "document", "selection", "findings");
  void check();
}

/**
 * Has the server do something with the file. The result is undefined if it refuses.
 * @param {{ do: string } & Record<string, unknown>} command
 * @param {boolean} [selects] Whether what it makes or moves becomes the selection.
 */
export function command(command, selects = false) {
  return attempt(async () => {
    /** @type {Answer} */
    const answer = await askNow("command", { version: session.status.version }, command).catch(async (error) => {
      // Takes back whatever the page showed in advance.
      session.isConnected = !(error instanceof Unreachable);
      await askNow("document").then(take, () => announce("status", "document", "selection"));
      throw error;
    });
    await take(selects ? answer : { ...answer, selected: [] });
    return (answer.selected ?? []).map((id) => session.items[id]);
  });
}

/**
 * Edits the document, as one step for undo. The result is what was made or moved.
 * @param {Action | Action[]} actions
 * @param {{ selects?: boolean, joins?: boolean }} [options] With `joins`, it is undone with the step before.
 */
export function edit(actions, { selects = false, joins = false } = {}) {
  const all = [actions].flat();
  return command({ do: "edit", action: all.length === 1 ? all[0] : { do: "batch", actions: all }, joins }, selects);
}

/** @param {string} [file] */
export async function listParts(file = session.status.file) {
  session.parts = (await request("parts", { file })).parts;
}

/**
 * @param {string} file Empty for the one that the editor was started with.
 * @param {string[]} [trail]
 */
export function open(file, trail = []) {
  return attempt(async () => {
    /** @type {Answer} */
    const answer = await request("document", { file });
    await listParts(answer.status.file);
    session.trail = trail;
    await take(answer);
    return true;
  });
}

/**
 * Shows a model or an activity of this file.
 * @param {Item} scope
 * @param {Item[]} [selection]
 */
export function enter(scope, selection = []) {
  if (scope === session.scope) return Promise.resolve(select(selection));
  return attempt(async () => {
    if (session.problem) return;
    Object.assign(session, { scope, selection });
    await draw();
    announce("view");
    announce("document", "selection", "findings");
  });
}

/**
 * Selects an element, in whichever view has it.
 * @param {Item} item
 */
export function goTo(item) {
  return isScope(item) ? enter(item) : enter(scopeOf(item), [item]);
}

/**
 * Looks for changes on disk and in other tabs.
 * @param {boolean} [isThorough] Also takes up changes in the files that this one names.
 */
export async function refresh(isThorough = false) {
  const { status } = session;
  if (isBusy() || !status.file) return;
  try {
    if (isThorough) await listParts();
    /** @type {Answer} */
    const answer = await askNow("document", isThorough ? {} : { version: status.version });
    const isNews = answer.content || !session.isConnected || JSON.stringify(answer.status) !== JSON.stringify(status);
    if (isNews && !isBusy() && status === session.status) await attempt(() => take(answer));
  } catch (error) {
    if (!(error instanceof Unreachable) || !session.isConnected) return;
    session.isConnected = false;
    announce("status");
  }
}

export async function learnVocabulary() {
  /** @type {{ kinds: Kind[] }} */
  const { kinds } = await request("vocabulary", {});
  session.vocabulary = new Map(kinds.map((kind) => [kind.kind, kind]));
}
