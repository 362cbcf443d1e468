// The server's requests, and the shapes of its answers.

/**
 * @typedef {{isError: boolean, message: string, place?: string, line?: string, occasion?: string,
 *   help?: string}} Problem
 * @typedef {{name: string, type: string | null}} Port
 * @typedef {{on: "state" | "port", path: string, name: string} | {on: "condition", code: string}} Trigger
 * @typedef {{step: number, time: number, cycle: number, path: string, kind: string, text: string}} TraceLine
 * @typedef {{path: string, model: string, states: string | null, isBusy: boolean}} Part
 * @typedef {{do: string} & Record<string, unknown>} Command
 * @typedef {{file: string, line: number, first: number, lines: string[]}} Excerpt
 *
 * @typedef {object} Microstep
 * @property {string} text
 * @property {string[]} details
 * @property {boolean} isFresh Whether it has just been taken, and not in an earlier cycle of its instant.
 * @property {boolean} isError
 * @property {{states: string[], active: string[], fired: number[]} | null} lit None for an invoked chart's.
 * @property {string[]} places Keys of the excerpts.
 *
 * @typedef {object} Atomic
 * @property {string[]} states The active leaf states.
 * @property {string[]} active Those, and the states around them.
 * @property {number[]} fired The transitions just taken.
 * @property {[string, string][]} variables
 * @property {{label: string, time: number}[]} timers
 * @property {number} last
 * @property {number | null} next
 * @property {string | null} kind That of the latest transition.
 * @property {string[]} bag
 * @property {{event: string, reasons: string[]}[]} explanations
 * @property {{steps: Microstep[], excerpts: Record<string, Excerpt>} | null} microsteps Those of a chart's latest instant.
 *
 * @typedef {object} Focus The model that the page looks into.
 * @property {string} path
 * @property {string} name
 * @property {string[]} states
 * @property {Port[]} inputs
 * @property {Port[]} outputs
 * @property {string[]} busyPorts
 * @property {Atomic | null} atomic
 * @property {{parts: Part[], count: number, busy: [name: string, ports: string[]][]} | null} coupled
 *
 * @typedef {object} View
 * @property {string} file
 * @property {string} name
 * @property {number} version How often the model has been reloaded.
 * @property {Port[]} inputs
 * @property {boolean} takesAnyInput
 * @property {number} time
 * @property {number | null} cycle None between instants.
 * @property {number} steps
 * @property {number} settled The steps after this one have just been taken.
 * @property {number | null} next
 * @property {number | null} until
 * @property {number} reach The latest time that has been shown.
 * @property {number | null} speed None is as fast as possible.
 * @property {boolean} isPlaying
 * @property {boolean} isSeeking
 * @property {boolean} isOver
 * @property {string | null} hit
 * @property {Problem | null} error
 * @property {Problem[]} warnings
 * @property {Problem[]} refusal Why the files as last saved could not be loaded.
 * @property {Trigger[]} breakpoints
 * @property {{time: number, text: string}[]} sent
 * @property {TraceLine[]} trace
 * @property {Focus} focus
 *
 * @typedef {(command: Command) => Promise<Problem | null>} Obey
 */

/** The server understood a request, and could not do it. */
export class Refusal extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.message);
    this.problem = problem;
  }
}

/**
 * @param {string} route
 * @param {string} [path] The model to look into.
 * @param {Command} [command]
 * @param {Record<string, string>} [query]
 */
export async function request(route, path = "", command = undefined, query = {}) {
  const post = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(command) };
  const response = await fetch(`api/${route}?${new URLSearchParams({ path, ...query })}`, command ? post : {});
  if (response.ok) return response;
  const isProblem = response.headers.get("content-type") === "application/json";
  throw new Refusal(isProblem ? await response.json() : { isError: true, message: await response.text() });
}
