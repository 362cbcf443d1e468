// The diagram as the server laid it out: where each element is, and what lies at a point.

import { corners, distance, grown, holds, nearestOn } from "./geometry.js";

/**
 * @import { Drawing, DrawnNode, Frame, Point, Port } from "./api.js"
 * @import { Item } from "./outline.js"
 * @typedef {Omit<DrawnNode, "element" | "parent" | "startOf"> & Relations} Box
 * @typedef {{ index: number, item: Item | null, startOf: Item | null, parent: Box | null, children: Box[] }} Relations
 * @typedef {{ index: number, item: Item | null, from: Box, to: Box, points: Point[], label: Frame }} Wire
 */

export class Scene {
  /** @type {Box[]} A box comes after the one around it. */
  boxes = [];
  /** @type {Map<Item, Box>} */
  #boxOf = new Map();

  /**
   * @param {Drawing} drawing
   * @param {Item[]} items
   */
  constructor(drawing, items) {
    const item = (/** @type {number | null} */ id) => (id === null ? null : items[id]);
    this.svg = drawing.svg;
    this.bounds = drawing.bounds ?? { x: 0, y: 0, width: 0, height: 0 };
    for (const [index, node] of (drawing.nodes ?? []).entries()) {
      const parent = node.parent === null ? null : this.boxes[node.parent];
      /** @type {Box} */
      const box = { ...node, index, item: item(node.element), startOf: item(node.startOf), parent, children: [] };
      parent?.children.push(box);
      this.boxes.push(box);
      if (box.item) this.#boxOf.set(box.item, box);
    }
    /** @type {Wire[]} */
    this.wires = (drawing.edges ?? []).map((edge, index) => {
      return { ...edge, index, item: item(edge.element), from: this.boxes[edge.from], to: this.boxes[edge.to] };
    });
  }

  /** @param {Item} item */
  boxOf(item) {
    return this.#boxOf.get(item);
  }

  /** @param {Item[]} items */
  boxesOf(items) {
    return items.flatMap((item) => this.#boxOf.get(item) ?? []);
  }

  /** @param {Item} item */
  wiresOf(item) {
    return this.wires.filter((wire) => wire.item === item);
  }

  /**
   * The element itself if it is drawn, or else the nearest one around it that is.
   * @param {Item} item
   */
  shownFor(item) {
    return item.lineage().find((each) => this.boxOf(each) || this.wires.some((wire) => wire.item === each));
  }

  /**
   * Points that span what is drawn for an element.
   * @param {Item} item
   */
  extentOf(item) {
    const shown = this.shownFor(item);
    const box = shown && this.boxOf(shown);
    return box ? corners(box.frame) : shown ? this.wiresOf(shown).flatMap((wire) => wire.points) : [];
  }

  /**
   * The innermost box at a point. Small shapes are given some more room.
   * @param {Point} point
   * @param {(box: Box) => boolean} [isWanted]
   */
  boxAt(point, isWanted = () => true) {
    return this.boxes.findLast((box) => holds(grown(box.frame, box.isBox ? 1 : 4), point) && isWanted(box));
  }

  /**
   * @param {Point} point
   * @param {number} reach
   * @returns {{ box: Box, port: Port } | undefined}
   */
  portAt(point, reach) {
    for (const box of this.boxes) {
      const port = box.ports.find(({ at }) => distance(at, point) <= reach);
      if (port) return { box, port };
    }
  }

  /**
   * @param {Point} point
   * @param {number} reach
   */
  wireAt(point, reach) {
    let [nearest, least] = [/** @type {Wire | undefined} */ (undefined), reach];
    for (const wire of this.wires) {
      const { away } = nearestOn(wire.points, point);
      if (wire.item && away <= least) [nearest, least] = [wire, away];
    }
    return nearest;
  }

  /** @param {Point} point */
  labelAt(point) {
    return this.wires.find(({ item, label }) => item && label.width > 0 && label.height > 0 && holds(label, point));
  }
}

/**
 * Whether `box` is `outer` or lies in it.
 * @param {Box | null} box
 * @param {Box} outer
 */
export function isWithin(box, outer) {
  while (box && box !== outer) box = box.parent;
  return box === outer;
}

/**
 * Whether a point is in the open room of a box that holds others, away from its title and its outline.
 * @param {Box} box
 * @param {Point} point
 */
export function isInRoomOf(box, point) {
  return box.children.length > 0 && holds(grown(box.frame, -8), point) && point[1] > box.frame.y + box.header;
}

/**
 * The corner from which the positions inside a box are counted.
 * @param {Box | null | undefined} box
 * @returns {Point}
 */
export function originOf(box) {
  return box ? [box.frame.x, box.frame.y] : [0, 0];
}
