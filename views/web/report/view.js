// The span of time in sight and the chosen instant, which the timeline, the plots and the sequence diagram share.

import { countUpTo, instantsOf } from "./records.js";

export class View extends EventTarget {
  /** @param {import("./records.js").Run} run */
  constructor(run) {
    super();
    this.instants = instantsOf(run);
    // A run that took no time still needs an axis.
    this.length = run.end || 1;
    this.start = 0;
    this.end = this.length;
    /** The position of the chosen instant. */
    this.chosen = 0;
  }

  /** @param {number} start @param {number} width */
  show(start, width) {
    const shown = Math.min(width, this.length);
    this.start = Math.min(Math.max(start, 0), this.length - shown);
    this.end = this.start + shown;
    this.dispatchEvent(new Event("move"));
  }

  /** Zooms in by `factor`. By default the chosen instant stays in place, if it is in sight. @param {number} factor */
  zoom(factor, pivot = this.#pivot()) {
    const width = this.end - this.start;
    const narrowed = Math.max(width / factor, this.end * 1e-13, 1e-18);
    this.show(pivot - ((pivot - this.start) * narrowed) / width, narrowed);
  }

  #pivot() {
    const time = this.instants[this.chosen]?.time;
    return time >= this.start && time <= this.end ? time : (this.start + this.end) / 2;
  }

  /** @param {number} widths */
  pan(widths) {
    this.show(this.start + widths * (this.end - this.start), this.end - this.start);
  }

  /** Chooses an instant, and brings it into sight. @param {number} position */
  choose(position) {
    if (!this.instants[position]) return;
    this.chosen = position;
    const [{ time }, width] = [this.instants[position], this.end - this.start];
    this.show(time < this.start || time > this.end ? time - width / 2 : this.start, width);
    this.dispatchEvent(new Event("choose"));
  }

  /** @param {number} time */
  chooseNearest(time) {
    const later = countUpTo(this.instants, time, (instant) => instant.time);
    const distance = (/** @type {number} */ position) => Math.abs((this.instants[position]?.time ?? Infinity) - time);
    this.choose(distance(later - 1) <= distance(later) ? later - 1 : later);
  }
}
