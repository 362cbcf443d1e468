// Where an edge may start and end, for the pointer and for the keyboard.

import { distance } from "./geometry.js";
import { canLeave } from "./handles.js";
import { pick } from "./picker.js";
import { notation, session } from "./session.js";

/**
 * @import { Point, Port } from "./api.js"
 * @import { End } from "./building.js"
 * @import { Option } from "./picker.js"
 * @import { Box } from "./scene.js"
 * @typedef {"from" | "to"} Side
 * @typedef {{ box: Box, port?: Port }} Socket
 */

/** @type {(box: Box, side: Side) => Socket[]} */
export function socketsOf(box, side) {
  if (!box.item) return [];
  if (box.item.word === "part")
    return box.ports.filter((port) => port.isInput === (side === "to")).map((port) => ({ box, port }));
  const isAllowed = side === "from" ? canLeave(box) : !["in", "initial"].includes(box.item.word);
  return isAllowed ? [{ box }] : [];
}

/**
 * The socket that a drop at a point means: on a part, the nearest port that runs the right way.
 * @param {Point} point
 * @param {Side} side
 * @returns {Socket | undefined}
 */
export function socketAt(point, side) {
  const box = session.scene.portAt(point, 14)?.box ?? session.scene.boxAt(point, (each) => each.item !== null);
  const away = (/** @type {Socket} */ { port }) => (port ? distance(port.at, point) : 0);
  return box && socketsOf(box, side).sort((one, other) => away(one) - away(other))[0];
}

/** @type {(socket: Socket) => End} */
export const endOf = ({ box, port }) => ({ element: /** @type {End["element"]} */ (box.item), port: port?.name });

/**
 * Asks for one end of an edge. The only one that there is needs no question.
 * @param {Side} side
 * @param {Box[]} boxes
 * @returns {Promise<End | undefined>}
 */
export async function pickEnd(side, boxes) {
  const options = boxes
    .flatMap((box) => socketsOf(box, side))
    .map((socket) => {
      const end = endOf(socket);
      const detail = socket.box.parent?.item ? `in ${socket.box.parent.item.title}` : end.element.word;
      return { text: [end.element.title, end.port].filter(Boolean).join("."), detail, value: end };
    });
  if (options.length === 1 && boxes.length === 1 && side === "from") return options[0].value;
  /** @type {(text: string) => Option<End> | undefined} A member of an array, or a port that no one has declared. */
  const other = (text) => {
    const [, name, index, port] = /^([^.[]+)(?:\[(.*)\])?\.(.+)$/.exec(text) ?? [];
    const element = boxes.find(({ item }) => item?.word === "part" && item.title === name)?.item;
    return element ? { text, detail: "as typed", value: { element, port, index } } : undefined;
  };
  return pick(side === "from" ? "Connect from…" : "Connect to…", options, notation() === "chart" ? {} : { other });
}
