// The server's answers, and how to ask for them.

/**
 * @typedef {[number, number]} Point
 * @typedef {{ x: number, y: number, width: number, height: number }} Frame
 * @typedef {{ element: number | null, port?: string, index?: string }} WrittenEnd
 * @typedef {{ text: string, detail?: string }} Choice
 * @typedef {object} Interface What a part shows to the model around it.
 * @property {string | null} file
 * @property {number | null} model The element of a model that is written inside the part.
 * @property {string[]} inputs
 * @property {string[]} outputs
 * @property {{ name: string, default: string | null }[]} parameters
 *
 * @typedef {object} Written An element of the document. Its `id` is its number, which any edit may change.
 * @property {number} id
 * @property {number | null} parent
 * @property {number[]} children
 * @property {string} tag
 * @property {string | null} kind Its key in the vocabulary.
 * @property {"model" | "node" | "edge" | "port" | "group" | "function" | "detail" | "foreign"} role
 * @property {string | null} name
 * @property {Record<string, string>} attributes
 * @property {string} [text]
 * @property {number[]} [at]
 * @property {number[]} [via]
 * @property {number[]} [label]
 * @property {boolean} [folded]
 * @property {[number, number, number, number]} place Its first line and column, and its last, from 1.
 * @property {string[]} [accepts] The tags that may be added to it.
 * @property {string[]} [becomes] The tags that it may be changed to.
 * @property {boolean} [is_initial]
 * @property {WrittenEnd} [from]
 * @property {WrittenEnd[]} [to]
 * @property {Interface} [interface]
 *
 * @typedef {object} Status
 * @property {string} file
 * @property {number} version
 * @property {string[]} unsaved The files that have changes, of all that are open.
 * @property {boolean} isReadOnly
 * @property {boolean} isInConflict Whether it has changed both here and on disk.
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 * @typedef {{ text: string, outline: { problem: string | null, elements: Written[] } }} Content
 * @typedef {{ status: Status, content?: Content, selected?: number[], note?: string }} Answer
 *
 * @typedef {{ name: string, isInput: boolean, at: Point }} Port
 * @typedef {object} DrawnNode
 * @property {number | null} element
 * @property {number | null} startOf For an initial dot, the state whose start it shows.
 * @property {number | null} parent
 * @property {Frame} frame
 * @property {number} header The height of its title and notes.
 * @property {boolean} isBox
 * @property {boolean} isSized Whether its size is saved with its place.
 * @property {boolean} isPlaced Whether this or another editor has saved a place for it.
 * @property {Port[]} ports
 * @typedef {{ element: number | null, from: number, to: number, points: Point[], label: Frame }} DrawnEdge
 * @typedef {{ svg: string | null, bounds?: Frame, nodes?: DrawnNode[], edges?: DrawnEdge[] }} Drawing
 *
 * @typedef {object} Finding
 * @property {"error" | "warning" | "note"} severity
 * @property {string} message
 * @property {string | null} help
 * @property {string | null} fix What the server offers to do about it.
 * @property {string | null} file
 * @property {number | null} line
 * @property {number | null} column
 * @property {number | null} element
 *
 * @typedef {{ name: string, about: string, required: boolean, sort: string, choices?: string[] }} Field
 * @typedef {{ kind: string, tag: string, about: string, role: string, has_text: boolean, fields: Field[] }} Kind
 */

/** A browser finishes a request for a tab that has closed, if it is no longer than this. */
export const MOST_BYTES_AFTER_CLOSING = 60_000;

/** The server did not answer at all. */
export class Unreachable extends Error {}

/**
 * Asks the server. A refusal is thrown, in words for the user.
 * @param {string} route
 * @param {Record<string, string | number>} query
 * @param {object} [command]
 * @returns {Promise<any>}
 */
export async function request(route, query, command) {
  const body = command && new Blob([JSON.stringify(command)], { type: "application/json" });
  const post = body && { method: "POST", body, keepalive: body.size <= MOST_BYTES_AFTER_CLOSING };
  const parameters = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
  const response = await fetch(`api/${route}?${parameters}`, post).catch(() => {
    throw new Unreachable("The editor has stopped, or cannot be reached.");
  });
  if (!response.ok) throw new Error((await response.text()) || `The request failed with status ${response.status}.`);
  const answer = await response.json();
  if (answer.refusal) throw new Error(answer.refusal);
  return answer;
}
