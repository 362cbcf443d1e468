// Does things in the order in which the user asked, however fast they type and however slow the server is.

/** @type {Promise<unknown>} */
let latest = Promise.resolve();
let running = 0;
/** @type {(() => void)[]} */
const backlog = [];

/** Whether a request is under way, or input is waiting for one. */
export const isBusy = () => running > 0 || backlog.length > 0;

export const hasBacklog = () => backlog.length > 0;

/** How many requests have been asked for and are not finished. */
export const unfinished = () => running;

/** One input at a time, so that what it sets going, such as the choice in a list, has its effect before the next. */
function drain() {
  try {
    if (running === 0) backlog.shift()?.();
  } finally {
    if (running === 0 && backlog.length > 0) setTimeout(drain);
    document.body.setAttribute("aria-busy", String(isBusy()));
  }
}

/**
 * Runs a task that talks to the server, after those before it.
 * @template T
 * @param {() => Promise<T>} task
 */
export function enqueue(task) {
  document.body.setAttribute("aria-busy", "true");
  const result = running++ === 0 ? task() : latest.then(task);
  // Whoever awaits the result goes first, since it may open the field that the backlog is typed into.
  const finish = () => (running--, setTimeout(drain));
  latest = result.then(finish, finish);
  return result;
}

/**
 * Handles input at once, or when the diagram shows all that came before it.
 * @param {() => void} handle
 */
export function inTurn(handle) {
  if (isBusy()) backlog.push(handle);
  else handle();
}
