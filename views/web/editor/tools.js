// What can be added to each kind of diagram.

import { notation, session } from "./session.js";

/**
 * @import { Item } from "./outline.js"
 * @typedef {object} Tool
 * @property {string} name
 * @property {string} tag Without a prefix.
 * @property {string} group
 * @property {string} [key]
 * @property {string} [icon] If it is not that of the tag.
 * @property {string} [about]
 * @property {Record<string, string>} [attributes]
 * @property {boolean} [goesInside] Whether it belongs in the selected state, and not beside it.
 */

/** The palette has this many of the models beside the file. The others are chosen by name. */
const MOST_NEIGHBOURS = 8;

/** @type {(group: string, tools: Omit<Tool, "group">[]) => Tool[]} */
const grouped = (group, tools) => tools.map((tool) => ({ group, ...tool }));

const STATES = grouped("States", [
  { name: "State", tag: "state", key: "s" },
  { name: "Parallel state", tag: "parallel", key: "p" },
  { name: "Region", tag: "region", key: "r", goesInside: true, about: "Gives a state one more region." },
  { name: "Final state", tag: "final", key: "f" },
  { name: "History", tag: "history", key: "h", goesInside: true },
  { name: "Deep history", tag: "history", icon: "deep", attributes: { type: "deep" }, goesInside: true },
]);

const PORTS = grouped("Ports", [
  { name: "Input", tag: "in", key: "i" },
  { name: "Output", tag: "out", key: "o" },
]);

const CONTROL = grouped("Control", [
  { name: "Initial", tag: "initial", key: "s" },
  { name: "Decision", tag: "decision", key: "d" },
  { name: "Merge", tag: "merge", key: "m" },
  { name: "Fork", tag: "fork", key: "f" },
  { name: "Join", tag: "join", key: "j" },
  { name: "Final", tag: "final", key: "x" },
  { name: "Flow final", tag: "flow-final" },
]);

const DEVS_ACTIONS = grouped("Actions", [
  { name: "Set state", tag: "set-state", key: "a" },
  { name: "Set sigma", tag: "set-sigma" },
  { name: "Make content", tag: "make-content", key: "o" },
  { name: "Read state", tag: "read-state", key: "r" },
  { name: "Read port", tag: "read-value-on-port", key: "i" },
  { name: "Call", tag: "call" },
  { name: "Expansion", tag: "expansion" },
]);

/** @returns {Tool[]} */
export function partTools() {
  return session.parts.map(({ text, detail }) => {
    const group = text.startsWith("lib:") ? "Library" : "Folder";
    return { name: text.replace(/^lib:/, ""), tag: "part", group, about: detail, attributes: { src: text } };
  });
}

/**
 * The tag under which `parent` takes what a tool makes, if it does.
 * @param {Item} parent
 * @param {string} word
 */
export function acceptedTag(parent, word) {
  if (word === "region") return parent.role === "node" && parent.accepts("state") ? word : undefined;
  return [word, `ev:${word}`].find((tag) => parent.accepts(tag));
}

/** The tools of the diagram that is shown. Those whose element would not conform there are left out. */
export function tools() {
  const { scope } = session;
  const action = grouped("Actions", [{ name: "Action", tag: "action", key: "a" }]);
  const parts = () => {
    const { Library = [], Folder = [] } = Object.groupBy(partTools(), (tool) => tool.group);
    return [...Folder.filter((tool) => !tool.name.includes("/")).slice(0, MOST_NEIGHBOURS), ...Library];
  };
  switch (notation()) {
    case "chart":
      return STATES;
    case "coupled":
      return [...PORTS, ...parts()];
    case "activity":
      return [...action, ...CONTROL, ...PORTS, ...parts()];
    case "function":
      return [...DEVS_ACTIONS, ...CONTROL].filter((tool) => scope && acceptedTag(scope, tool.tag));
    default:
      return [];
  }
}
