// Icons, each a path to stroke and perhaps one to fill, in a square of 20.

import { svg } from "../common/dom.js";

/** @param {number} radius */
const circle = (radius) =>
  `M${10 - radius} 10a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;
const ROUNDED = "M5 4.5h10a3 3 0 0 1 3 3v5a3 3 0 0 1-3 3H5a3 3 0 0 1-3-3v-5a3 3 0 0 1 3-3z";
const DIAMOND = "M10 5l5 5-5 5-5-5z";

/** @type {Record<string, [string, string?]>} */
const PATHS = {
  state: [ROUNDED],
  action: [ROUNDED],
  parallel: [`${ROUNDED}M2 8h16M10 10v1M10 13v1`],
  region: ["M2.5 4.5h3M8.5 4.5h3M14.5 4.5h3v3M17.5 12.5v3h-3M11.5 15.5h-3M5.5 15.5h-3v-3M2.5 7.5v-3"],
  final: [circle(7), circle(4)],
  initial: ["", circle(5.5)],
  "flow-final": [`${circle(7)}M5 5l10 10M15 5L5 15`],
  history: [`${circle(7.5)}M7.5 6.5v7M12.5 6.5v7M7.5 10h5`],
  deep: [`${circle(7.5)}M6 7v6M10 7v6M6 10h4M13.5 6.5v3M12 8h3`],
  decision: [`${DIAMOND}M1 10h4M10 5V2h8M10 15v3h8`],
  merge: [`${DIAMOND}M15 10h4M10 5V2H2M10 15v3H2`],
  fork: ["M2 10h7M11 6h7M11 14h7", "M8.5 3h3v14h-3z"],
  join: ["M11 10h7M2 6h7M2 14h7", "M8.5 3h3v14h-3z"],
  in: ["M8 6h7l3 4-3 4H8M1.5 10h9M8 7.5l2.5 2.5L8 12.5"],
  out: ["M11 6H2.5v8H11M8 10h10M15.5 7.5L18 10l-2.5 2.5"],
  part: ["M4 4.5h12v11H4z", "M2 8h4v4H2zM14 8h4v4h-4z"],
  expansion: [`${ROUNDED}M7 8v4M10 8v4M13 8v4`],
  call: ["M10 3v14M4.5 17v-7h11v7"],
  "set-state": ["M4 7.5h12M4 12.5h12"],
  "set-sigma": ["M17 6H8.5a4.5 4.5 0 1 0 4.5 4.5C13 8 11 6 8.5 6"],
  "make-content": ["M6 3.5c2 0 3 1 4 4l3.5 9H16M10 8l-5 8.5"],
  "read-state": ["M2 10c4-7 12-7 16 0-4 7-12 7-16 0z", circle(2.5)],
  "read-value-on-port": ["M2.5 5h15v10h-15zM2.5 5l7.5 6 7.5-6"],
  chart: ["M2 4h7v5H2zM11 11h7v5h-7zM9 6.5h5.5V11M11 13.5H5.5V9"],
  coupled: ["M1.5 6h6v8h-6zM12.5 6h6v8h-6zM7.5 10h5"],
  atomic: ["M13.5 4c-4-2-7 0-4 2.5S14 10 14 13a4 4 0 0 1-8 0c0-2.5 2-4 5-5"],
  undo: ["M7 4L3 8l4 4M3 8h9a4.5 4.5 0 0 1 0 9H9"],
  redo: ["M13 4l4 4-4 4M17 8H8a4.5 4.5 0 0 0 0 9h3"],
  layout: ["M7.5 2.5h5v4h-5zM2.5 13.5h5v4h-5zM12.5 13.5h5v4h-5zM10 6.5V10M5 13.5V10h10v3.5"],
  search: ["M3 8.5a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0M12.5 12.5l5 5"],
  xml: ["M6 6l-4 4 4 4M14 6l4 4-4 4M11.5 4l-3 12"],
  commands: ["M3 5h14M3 10h14M3 15h14"],
  run: ["", "M5 3.5l12 6.5-12 6.5z"],
  fit: ["M3 7V3h4M13 3h4v4M17 13v4h-4M7 17H3v-4"],
  plus: ["M10 4.5v11M4.5 10h11"],
  minus: ["M4.5 10h11"],
  remove: ["M5.5 5.5l9 9M14.5 5.5l-9 9"],
  earlier: ["M5.5 12l4.5-4.5 4.5 4.5"],
  later: ["M5.5 8l4.5 4.5L14.5 8"],
};

/** @param {string} name */
export function icon(name) {
  const [stroked, filled] = PATHS[name] ?? PATHS.state;
  const paths = [stroked && svg("path", { d: stroked }), filled && svg("path", { class: "filled", d: filled })];
  return svg("svg", { class: "icon", viewBox: "0 0 20 20", "aria-hidden": "true" }, paths);
}
