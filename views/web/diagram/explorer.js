// Finding states in a chart's diagram, and folding and unfolding them.

import { html } from "../common/dom.js";

/** A chart without nesting and with no more states than this is taken in at a glance. */
const FEW_STATES = 12;

/** @param {ParentNode} diagram */
export const statesIn = (diagram) => /** @type {SVGGElement[]} */ ([...diagram.querySelectorAll("[data-state]")]);

/**
 * The ids that hold `text`, whatever its case. One that is just that comes first.
 * @param {Iterable<string>} ids @param {string} text
 */
function matching(ids, text) {
  const wanted = text.trim().toLowerCase();
  const found = [...ids].filter((id) => wanted && id.toLowerCase().includes(wanted));
  return found.sort((a, b) => Number(b.length === wanted.length) - Number(a.length === wanted.length));
}

export class Explorer {
  /** @type {Map<string, string | undefined>} The state around each state. */
  #parents;
  #canvas;
  #redraw;
  #search = html("input", { type: "search", placeholder: "Find a state", "aria-label": "Find a state" });
  #tally = html("span", { class: "faint", role: "status" });
  #levels = html("select", { "aria-label": "Levels" });
  /** The position among the matches of the one that was gone to last. */
  #visited = -1;

  /**
   * @param {Element} canvas What holds the diagram.
   * @param {Element} whole The diagram with nothing folded.
   * @param {Set<string>} folded The states that are folded now. It is kept up to date.
   * @param {() => unknown} redraw Draws the diagram with those folded, and then calls `decorate`.
   */
  constructor(canvas, whole, folded, redraw) {
    this.#canvas = canvas;
    this.#redraw = redraw;
    this.#parents = new Map(statesIn(whole).map(({ dataset }) => [dataset.state ?? "", dataset.parent]));
    this.folded = folded;
    const deepest = [...this.#parents.keys()].reduce((most, id) => Math.max(most, this.#around(id).length), 0);
    const levels = Array.from({ length: Math.min(deepest, 20) }, (_, level) => html("option", {}, level + 1));
    this.#levels.append(html("option", { value: "" }, "all"), ...levels, html("option", { hidden: true }, "some"));
    this.#levels.value = folded.size > 0 ? "some" : "";
    this.#levels.addEventListener("change", () => this.#showLevels(Number(this.#levels.value) || Infinity));
    this.#search.addEventListener("input", () => {
      this.#visited = -1;
      this.#mark();
    });
    this.#search.addEventListener("keydown", (event) => event.key === "Enter" && this.#visit(event.shiftKey ? -1 : 1));
    /** The controls, for the page to put somewhere. */
    this.element = html(
      "span",
      { class: "explorer", hidden: deepest === 0 && this.#parents.size <= FEW_STATES },
      this.#tally,
      this.#search,
      deepest > 0 && html("label", { class: "faint" }, "Levels ", this.#levels),
    );
  }

  /** Brings a diagram that has just been drawn to life. */
  decorate() {
    for (const shape of statesIn(this.#canvas)) {
      const [id, button] = [shape.dataset.state ?? "", shape.querySelector(".fold")];
      if (!(button instanceof SVGElement)) continue;
      button.setAttribute("role", "button");
      button.setAttribute("tabindex", "0");
      button.setAttribute("aria-label", `${this.folded.has(id) ? "Unfold" : "Fold"} ${id}`);
      const press = (/** @type {Event} */ event) => {
        // A click on a state, and the space bar, mean something else to the page.
        event.stopPropagation();
        event.preventDefault();
        this.#toggle(id, event instanceof KeyboardEvent);
      };
      button.addEventListener("click", press);
      button.addEventListener("keydown", (event) => ["Enter", " "].includes(event.key) && press(event));
    }
    this.#mark();
  }

  /** The states around one, from the inside out. @param {string} id */
  #around(id) {
    const around = [];
    for (let outer = this.#parents.get(id); outer !== undefined; outer = this.#parents.get(outer)) around.push(outer);
    return around;
  }

  /** @param {string} id */
  #shapeOf(id) {
    return statesIn(this.#canvas).find((shape) => shape.dataset.state === id);
  }

  /** @param {string} id @param {boolean} byKeyboard */
  async #toggle(id, byKeyboard) {
    if (!this.folded.delete(id)) this.folded.add(id);
    await this.#showChosenFolds();
    const button = /** @type {SVGElement | null | undefined} */ (this.#shapeOf(id)?.querySelector(".fold"));
    button?.scrollIntoView({ block: "nearest", inline: "nearest" });
    if (byKeyboard) button?.focus();
  }

  #showChosenFolds() {
    this.#levels.value = this.folded.size > 0 ? "some" : "";
    return this.#redraw();
  }

  /** @param {number} levels */
  #showLevels(levels) {
    this.folded.clear();
    for (const id of new Set(this.#parents.values())) {
      if (id !== undefined && this.#around(id).length + 1 >= levels) this.folded.add(id);
    }
    this.#redraw();
  }

  /** Marks the states that match, and the folded ones that hide some. */
  #mark() {
    const matches = matching(this.#parents.keys(), this.#search.value);
    const marked = new Set(matches.flatMap((id) => [id, ...this.#around(id).filter((it) => this.folded.has(it))]));
    for (const shape of statesIn(this.#canvas)) {
      shape.classList.toggle("found", marked.has(shape.dataset.state ?? ""));
      shape.classList.toggle("visited", shape.dataset.state === matches[this.#visited]);
    }
    const tally = this.#visited < 0 ? `${matches.length} found` : `${this.#visited + 1} of ${matches.length}`;
    this.#tally.textContent = this.#search.value.trim() && tally;
  }

  /** Goes to the next or the previous match, and unfolds what hides it. @param {number} step */
  async #visit(step) {
    const matches = matching(this.#parents.keys(), this.#search.value);
    if (matches.length === 0) return;
    this.#visited = ((this.#visited < 0 && step < 0 ? 0 : this.#visited) + step + matches.length) % matches.length;
    const id = matches[this.#visited];
    if (this.#around(id).filter((outer) => this.folded.delete(outer)).length > 0) await this.#showChosenFolds();
    this.#mark();
    const shape = this.#shapeOf(id);
    (shape?.querySelector("text") ?? shape)?.scrollIntoView({ block: "center", inline: "center" });
  }
}
