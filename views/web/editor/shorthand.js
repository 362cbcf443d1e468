// UML's `trigger [guard] / effect`, as it is typed on a transition.

/**
 * @typedef {{ tag: string, attributes?: Record<string, string>, text?: string }} Effect
 */

/**
 * The positions of the characters that stand outside all brackets and quotes. An opening bracket is outside itself.
 * @param {string} text
 * @param {string} wanted
 */
function outside(text, wanted) {
  const found = [];
  let [depth, quote] = [0, ""];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (quote) {
      if (character === "\\") at++;
      else if (character === quote) quote = "";
      continue;
    }
    if (depth === 0 && character === wanted) found.push(at);
    if ("'\"`".includes(character)) quote = character;
    else if ("([{".includes(character)) depth++;
    else if (")]}".includes(character)) depth--;
  }
  return found;
}

/** @param {string} statement */
export function readAssignment(statement) {
  const [, location, expr] = /^([\p{L}_$][\p{L}\d_$.]*)\s*=(?![=>])\s*(.+)$/u.exec(statement) ?? [];
  return location ? { location, expr } : undefined;
}

/** @type {(statement: string) => Effect} */
function effectOf(statement) {
  const [, port, value] = /^emit\s+([^\s(]+)\s*(?:\((.*)\))?$/.exec(statement) ?? [];
  if (port) return { tag: "ev:emit", attributes: value ? { port, value } : { port } };
  const [, event] = /^raise\s+(\S+)$/.exec(statement) ?? [];
  if (event) return { tag: "raise", attributes: { event } };
  const attributes = readAssignment(statement);
  return attributes ? { tag: "assign", attributes } : { tag: "script", text: statement };
}

/** What turns a count of each unit of time into seconds. */
const UNITS = new Map(
  Object.entries({ ns: " / 1e9", us: " / 1e6", ms: " / 1000", s: "", min: " * 60", h: " * 3600", d: " * 86400" }),
);

/**
 * A delay as an expression, if it is a number with a unit. Any other stays as it is.
 * @param {string} delay
 */
function inSeconds(delay) {
  const [, count, unit = ""] = /^(\d+(?:\.\d+)?)\s*([a-z]+)$/.exec(delay) ?? [];
  return UNITS.has(unit) ? count + UNITS.get(unit) : delay;
}

/**
 * @param {string} text
 * @returns {{ attributes: Record<string, string>, effects: Effect[] }} An empty attribute is one to remove.
 */
export function readLabel(text) {
  const [slash = text.length] = outside(text, "/");
  const [head, tail] = [text.slice(0, slash).trim(), text.slice(slash + 1)];
  // An event's name may have an index, as in `in[0]`, so a guard follows a space or a parenthesis.
  const bracket = outside(head, "[").find((at) => at === 0 || /[\s)]/.test(head[at - 1])) ?? head.length;
  const [trigger, guard] = [head.slice(0, bracket).trim(), head.slice(bracket).replace(/^\[|\]$/g, "")];
  const [, inParentheses, bare] = /^after(?:\s*\((.*)\)|\s+(\d.*))$/.exec(trigger) ?? [];
  const after = inSeconds((inParentheses ?? bare ?? "").trim());
  const ends = [...outside(tail, ";"), tail.length];
  const statements = ends.map((end, index) => tail.slice(index === 0 ? 0 : ends[index - 1] + 1, end).trim());
  return {
    attributes: { event: after ? "" : trigger.split(/[\s,]+/).join(" "), "ev:after": after, cond: guard.trim() },
    effects: statements.filter(Boolean).map(effectOf),
  };
}

/** @param {Record<string, string>} attributes */
export function writeLabel({ event, cond, "ev:after": after }) {
  return [after ? `after(${after})` : event, cond && `[${cond}]`].filter(Boolean).join(" ");
}
