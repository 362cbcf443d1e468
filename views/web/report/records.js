// The data of a run's report, as views/src/report writes it, and what the sections work out from it.

/**
 * @typedef {[port: string, value: string]} Message
 * @typedef {[time: number, cycle: number, model: number, kind: string, particulars: any[]]} Entry
 *   Start-up is cycle -1. The particulars of a transition: states, next expiry, inputs, their number, and a chart's microsteps. Of an output: the message, its receivers
 *   with their ports, and with the value that arrives if a coupling changes it. Of a log entry: label, value. Of a signal: receiver, text.
 * @typedef {{name: string, key: string | null, isLevel: boolean, count: number, mean: number, sd: number, min: number,
 *   max: number, percentiles: number[]}} Distribution
 * @typedef {[label: number | null, transitions: number, inputs: number, outputs: number]} Span
 * @typedef {object} Model
 * @property {string} path
 * @property {string} part
 * @property {string} name
 * @property {number | null} parent
 * @property {number[] | null} totals Transitions, inputs and outputs, for an atomic.
 * @property {number | null} [diagram]
 * @property {number | null} [coverage]
 * @property {{seconds: number, states: [string, number][], distributions: Distribution[]} | null} [figures]
 * @property {Record<string, number>} [node]
 * @property {{processing: number, control: number}} [activity]
 * @property {{width: number, buckets: Span[]} | null} [summary]
 * @typedef {{id: string, label: string, line: number, count: number}} Covered
 * @typedef {{name: string, file: string, states: Covered[], transitions: Covered[]}} Coverage
 * @typedef {{title: string, label: string | null, kind: string, points: [number, number | null][], cut: number | null,
 *   summary: {width: number, buckets: ((number | null)[] | null)[]} | null}} Plot
 * @typedef {object} Run
 * @property {number} end
 * @property {boolean} hasSignals
 * @property {boolean} arePlotsChosen
 * @property {{reason: string, internal: number, external: number, confluent: number, messages: number,
 *   dropped: number}} totals
 * @property {Model[]} models
 * @property {string[]} diagrams
 * @property {Coverage[]} coverage
 * @property {string[]} labels
 * @property {{from: number, cut: number | null, before: (string | null)[], entries: Entry[]}} detail
 * @property {Plot[]} plots
 * @typedef {{time: number, entries: Entry[]}} Instant
 */

/** @param {Model} model */
export function titleOf(model) {
  return model.path || model.name;
}

/** @param {string} kind */
export function isTransition(kind) {
  return ["init", "internal", "external", "confluent"].includes(kind);
}

/** @param {Run} run */
export function instantsOf(run) {
  /** @type {Instant[]} */
  const instants = [];
  for (const entry of run.detail.entries) {
    if (instants.at(-1)?.time !== entry[0]) instants.push({ time: entry[0], entries: [] });
    instants.at(-1)?.entries.push(entry);
  }
  return instants;
}

/** The instant's entries by cycle, without the signals. @param {Instant} instant */
export function cyclesOf({ entries }) {
  /** @type {Map<number, Entry[]>} */
  const cycles = new Map();
  for (const entry of entries.filter((entry) => entry[3] !== "signal")) {
    if (!cycles.get(entry[1])?.push(entry)) cycles.set(entry[1], [entry]);
  }
  return [...cycles];
}

/**
 * How many of `items`, which are in order, come no later than `time`.
 * @template T @param {T[]} items @param {number} time @param {(item: T) => number} timeOf
 */
export function countUpTo(items, time, timeOf) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}
